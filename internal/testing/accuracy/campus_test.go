package accuracy

import (
	"context"
	_ "embed" // for the schema
	"fmt"
	"math/rand/v2"
	"strings"
)

//go:embed testdata/campus/schema.sql
var campusSchema []byte

const schools, pupils, schoolDays = 60, 4000, 720

// writeCampus draws a database of schools, whose joins are those of an application. Rows repeat their
// school, pupils have a table of traits and borrow several books at a time, and lessons take up spans of days.
func writeCampus(_ context.Context, dir string) error {
	f := freight{rand.New(rand.NewPCG(2, 0)), map[string]*strings.Builder{}}
	for table, header := range map[string]string{
		"schools": "id,kind", "pupils": "id,school,year,boarder", "traits": "pupil,trait,level", "days": "id,month", "loans": "pupil,school,day,desk,tutor",
		"rooms": "school,number,seats", "lessons": "school,room,first_day,last_day,subject", "faults": "school,room,day",
	} {
		f.row(table, "%s", header)
	}
	for day := range schoolDays {
		f.row("days", "%d,%d", day, day/30)
	}
	for school := range schools {
		f.row("schools", "%d,%s", school, kinds[school%len(kinds)])
		for room := range 3 + 90/(school+1) {
			f.room(school, room)
		}
	}
	for pupil := range pupils {
		f.pupil(pupil)
	}
	return f.save(dir, campusSchema)
}

func (f freight) room(school, room int) {
	f.row("rooms", "%d,%d,%d", school, room, 10+f.IntN(30))
	for day := f.IntN(30); day < schoolDays; {
		subject := f.IntN(len(goods))
		length := 1 + f.IntN(4+4*subject)
		f.row("lessons", "%d,%d,%d,%d,%s", school, room, day, day+length-1, goods[subject])
		day += length + f.IntN(25)
	}
	for range f.IntN(4 + school%20) {
		f.row("faults", "%d,%d,%d", school, room, f.IntN(schoolDays))
	}
}

func (f freight) pupil(id int) {
	school, year, boarder := f.skewed(schools), f.IntN(8), f.IntN(6) == 0
	f.row("pupils", "%d,%d,%d,%t", id, school, year, boarder)
	for trait := range 12 {
		if (trait < 3 || trait%4 == year%4) && f.IntN(10) > 0 {
			f.row("traits", "%d,%d,%d", id, trait, f.IntN(3+trait))
		}
	}
	visits, desk, loyal := f.IntN(4), f.IntN(20), f.IntN(2) == 0
	if boarder {
		visits += 4
	}
	for range visits {
		day, tutor := f.IntN(schoolDays), ""
		if f.IntN(5) > 0 {
			tutor = fmt.Sprint(f.IntN(pupils))
		}
		if !loyal {
			desk = f.IntN(20)
		}
		for range 4 + f.IntN(3) {
			f.row("loans", "%d,%d,%d,%d,%s", id, school, day, desk, tutor)
		}
	}
}
