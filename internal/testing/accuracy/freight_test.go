package accuracy

import (
	"context"
	_ "embed" // for the schema
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"
)

//go:embed testdata/freight/schema.sql
var freightSchema []byte

const ports, ships, shippers = 500, 9000, 6000

var (
	coasts = []string{"north", "baltic", "gulf", "cape", "andes", "coral", "bengal", "arctic"}
	kinds  = []string{"barge", "coaster", "reefer", "bulker", "tanker", "liner"}
	goods  = []string{"sand", "timber", "salt", "fish", "fruit", "grain", "coal", "ore", "oil", "gas", "cars", "tools"}
)

// freight draws a database of shipping. It has what the shop lacks: text and composite
// keys, NULL and dangling ones, two keys of a row in one domain, and a join that nothing
// declares. How busy a ship is, and how well kept, decide what it joins, and no column shows them.
type freight struct {
	*rand.Rand
	files map[string]*strings.Builder
}

func writeFreight(_ context.Context, dir string) error {
	f := freight{rand.New(rand.NewPCG(1, 0)), map[string]*strings.Builder{}}
	f.row("ports", "code,coast,depth")
	f.row("shippers", "id,port,trade,rating")
	f.row("ships", "id,home,kind,tonnage,built")
	f.row("voyages", "ship_id,number,origin,destination,sailed,days")
	f.row("loads", "ship_id,voyage,shipper_id,goods,tons,due")
	f.row("inspections", "ship_id,port,held,defects")
	for port := range ports {
		f.row("ports", "%s,%s,%d", portCode(port), coasts[port%len(coasts)], 6+f.near(1-rankOf(port, ports), 0.15, 20))
	}
	for shipper := range shippers {
		f.row("shippers", "%d,%s,%s,%d", shipperID(shipper), portCode(f.skewed(ports)), goods[shipper%len(goods)], 1+f.near(1-rankOf(shipper, shippers), 0.25, 10))
	}
	for id := 1; id <= ships; id++ {
		f.ship(id)
	}
	return f.save(dir, freightSchema)
}

func (f freight) save(dir string, schema []byte) error {
	err := os.WriteFile(filepath.Join(dir, "schema.sql"), schema, 0o600)
	for table, text := range f.files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, table+".csv"), []byte(text.String()), 0o600))
	}
	return err
}

// ship is what a ship's rows have in common.
type ship struct {
	id, home    int
	size, decay float64 // from 0 to 1
	charterer   int     // the shipper that fills most of it
}

func (f freight) ship(id int) {
	const tail = 1.15 // of the Pareto law of voyages: the nearer to 1, the heavier
	busy := min(math.Pow(1-f.Float64(), -1/tail), 400)
	s := ship{id: id, home: f.skewed(ports), size: f.Float64(), decay: f.Float64(), charterer: f.skewed(shippers)}
	kind, tonnage := kinds[f.near(s.size, 0.12, len(kinds))], 100*int(math.Pow(900, s.size+0.1*f.Float64()))
	f.row("ships", "%d,%s,%s,%d,%d", id, portCode(s.home), kind, tonnage, 2020-f.near(s.decay, 0.3, 45))
	at, day := s.home, f.IntN(3000)/int(math.Sqrt(busy))
	for number := 1; number <= int(0.8*busy); number++ {
		to := s.home
		if at == s.home || f.Float64() < 0.4 {
			to = f.skewed(ports/len(coasts))*len(coasts) + (s.home+int(s.size*3*f.Float64()))%len(coasts)
		}
		days := 1 + f.near(s.size/math.Sqrt(busy), 0.05, 60)
		f.row("voyages", "%d,%d,%s,%s,%s,%d", id, number, portCode(at), portCode(to), date(day), days)
		for range int(f.ExpFloat64() * (0.5 + s.size*math.Log(1+busy))) {
			f.load(s, number, day+days)
		}
		at, day = to, day+days+f.IntN(5)
		if f.Float64() < 0.1+0.6*s.decay*s.decay {
			f.row("inspections", "%d,%s,%s,%d", id, portCode(at), date(day), int(f.ExpFloat64()*8*s.decay*s.decay))
		}
	}
}

func (f freight) load(s ship, voyage, arrival int) {
	shipper := s.charterer
	if f.Float64() < 0.5 {
		shipper = f.skewed(shippers + shippers/4) // the last have left the register
	}
	key, cargo := fmt.Sprint(shipperID(shipper)), shipper%len(goods)
	if f.Float64() < 0.3 {
		cargo = f.near(s.size, 0.1, len(goods))
	}
	if f.Float64() < 0.2*(1-s.size) {
		key = ""
	}
	tons := 1 + int(f.ExpFloat64()*math.Pow(300, s.size)*(1+float64(cargo)/4))
	f.row("loads", "%d,%d,%s,%s,%d,%s", s.id, voyage, key, goods[cargo], tons, date(arrival+f.IntN(20)-int(15*s.decay)))
}

func (f freight) row(table, format string, values ...any) {
	if f.files[table] == nil {
		f.files[table] = &strings.Builder{}
	}
	fmt.Fprintf(f.files[table], format+"\n", values...)
}

// skewed returns a number below n, each with a chance of about 1 over its rank.
func (f freight) skewed(n int) int { return int(math.Pow(float64(n+1), f.Float64())) - 1 }

// rankOf inverts skewed: it is 0 for the likeliest number, and near 1 for the last.
func rankOf(i, n int) float64 { return math.Log(float64(i+1)) / math.Log(float64(n+1)) }

// near returns a number below n, about some share of the way up.
func (f freight) near(share, spread float64, n int) int {
	return min(max(int((share+spread*f.NormFloat64())*float64(n)), 0), n-1)
}

// portCode and shipperID scatter ranks, so that a key's order says nothing of its rows.
func portCode(port int) string {
	n := port * 7919 % (26 * 26 * 26)
	return string([]byte{'A' + byte(n/26/26), 'A' + byte(n/26%26), 'A' + byte(n%26)})
}

func shipperID(shipper int) int { return 1 + shipper*7919%10007 }

func date(day int) string {
	return time.Date(2015, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}
