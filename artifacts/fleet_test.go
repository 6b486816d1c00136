package artifacts_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/glue-cardest/glue/internal/testing/oracle"
)

const fleetSchema = `
CREATE SCHEMA ops;
CREATE SCHEMA staff;
CREATE TABLE ops.depots (code text PRIMARY KEY, zone text, area double precision, plan json);
CREATE TABLE ops.vans (depot text REFERENCES ops.depots, number integer, seats integer, PRIMARY KEY (depot, number));
CREATE TABLE staff.drivers (id integer PRIMARY KEY, mentor integer REFERENCES staff.drivers, grade integer, salary integer, badge integer UNIQUE);
CREATE TABLE ops.trips (
    depot text, van integer, driver integer REFERENCES staff.drivers, driver_name text, stops integer, night boolean, remark text,
    FOREIGN KEY (depot, van) REFERENCES ops.vans
);
CREATE TABLE staff.swipes (badge integer REFERENCES staff.drivers (badge), door integer);
CREATE TABLE staff.fines (driver integer REFERENCES staff.drivers, amount integer);
CREATE TABLE holidays (day date, paid boolean);
`

// fleet is a database with all that the shop lacks. No driver has been fined.
type fleet struct {
	depots, vans, drivers, trips, swipes, fines, holidays oracle.Table
}

const depotCount, vansPerDepot, driverCount = 30, 4, 120

func newFleet(trips int) *fleet {
	table := func(name, columns string) oracle.Table {
		return oracle.Table{Name: name, Columns: strings.Fields(columns)}
	}
	f := &fleet{
		table("ops.depots", "code zone area plan"), table("ops.vans", "depot number seats"),
		table("staff.drivers", "id mentor grade salary badge"), table("ops.trips", "depot van driver driver_name stops night remark"),
		table("staff.swipes", "badge door"), table("staff.fines", "driver amount"), table("holidays", "day paid"),
	}
	random := rand.New(rand.NewPCG(1, 1))
	f.addDepots()
	f.addStaff(random)
	for range trips {
		f.addTrip(random)
	}
	for week := range 20 {
		add(&f.holidays, oracle.Date(time.Date(1969, 11, 1+7*week, 0, 0, 0, 0, time.UTC)), oracle.Bool(week%3 == 0))
	}
	return f
}

func add(t *oracle.Table, row ...oracle.Value) { t.Rows = append(t.Rows, row) }

func number(n int) oracle.Value { return oracle.Int(int64(n)) }

func depotCode(depot int) oracle.Value { return oracle.Text(fmt.Sprintf("Å-%02d", depot)) }

// skewed returns a number below n, more often a low one.
func skewed(random *rand.Rand, n int) int { return random.IntN(1 + random.IntN(n)) }

func (f *fleet) addDepots() {
	for depot := range depotCount {
		area := math.Sqrt(float64(depot + 2)) // it has too many places to be stored as an integer
		if depot%10 == 9 {
			area = []float64{math.Inf(-1), math.Inf(1), math.NaN()}[depot/10]
		}
		add(&f.depots, depotCode(depot), oracle.Text([]string{"city", "coast", "hills"}[depot/10]), oracle.Decimal(area), oracle.Text("{}"))
		for van := range vansPerDepot {
			add(&f.vans, depotCode(depot), number(van), number(2+van+depot/10))
		}
	}
}

func (f *fleet) addStaff(random *rand.Rand) {
	for id := range driverCount {
		mentor, badge := oracle.Null(), oracle.Null()
		if id >= 10 {
			mentor = number(skewed(random, 10))
		}
		if id%8 != 0 {
			badge = number(7000 + id)
			for range skewed(random, 8) {
				add(&f.swipes, badge, number(random.IntN(3)+id/60))
			}
		}
		add(&f.drivers, number(id), mentor, number(5-id/30-random.IntN(2)), number(30000+100*random.IntN(50)), badge)
	}
}

// addTrip repeats the driver's name. Some drivers have left, and some trips name none.
func (f *fleet) addTrip(random *rand.Rand) {
	id := skewed(random, driverCount+30)
	driver, name := number(id), oracle.Text(fmt.Sprintf("driver %c%d", 'a'+id%7, id))
	if random.IntN(25) == 0 {
		driver, name = oracle.Null(), oracle.Null()
	}
	stops := random.IntN(4) + id/30
	add(&f.trips, depotCode((id/5+random.IntN(2))%depotCount), number(skewed(random, vansPerDepot)),
		driver, name, number(stops), oracle.Bool(random.IntN(8) < stops), oracle.Null())
}

// write puts the database in a folder, and returns its number of rows.
func (f *fleet) write(dir string) (rows int64) {
	must(0, os.WriteFile(filepath.Join(dir, "schema.sql"), []byte(fleetSchema), 0o600))
	for _, t := range []oracle.Table{f.depots, f.vans, f.drivers, f.trips, f.swipes, f.fines, f.holidays} {
		lines := []string{strings.Join(t.Columns, ",")}
		for _, row := range t.Rows {
			var fields []string
			for _, v := range row {
				fields = append(fields, v.CSV())
			}
			lines = append(lines, strings.Join(fields, ","))
		}
		must(0, os.WriteFile(filepath.Join(dir, t.Name+".csv"), []byte(strings.Join(lines, "\n")+"\n"), 0o600))
		rows += int64(len(t.Rows))
	}
	return rows
}
