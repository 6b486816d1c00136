package accuracy

import (
	"context"
	_ "embed" // for the schema
	"math/rand/v2"
	"strings"
)

//go:embed testdata/club/schema.sql
var clubSchema []byte

const members, circle, outings = 1500, 15, 2500

// writeClub draws a database that has no workload. Members follow, and go out with, those
// of their own circle, so cycles close far more often than by chance. Its dates move together.
func writeClub(_ context.Context, dir string) error {
	f := freight{rand.New(rand.NewPCG(2, 0)), map[string]*strings.Builder{}}
	f.row("members", "id,level,age")
	f.row("follows", "follower,followed,weight")
	f.row("outings", "id,host,kind,opens,closes")
	f.row("bookings", "outing_id,member_id,seats,booked,due,paid")
	friend := func(of int) int {
		if f.Float64() < 0.15 {
			return f.IntN(members)
		}
		return of/circle*circle + f.IntN(circle)
	}
	for id := range members {
		level, followed := f.IntN(5), map[int]bool{id: true}
		f.row("members", "%d,%d,%d", id, level, 18+f.IntN(50))
		for range 3 + 2*level {
			if other := friend(id); !followed[other] {
				followed[other] = true
				f.row("follows", "%d,%d,%d", id, other, f.IntN(20))
			}
		}
	}
	for id := range outings {
		host, kind, opens := f.IntN(members), f.IntN(6), f.IntN(3000)
		f.row("outings", "%d,%d,%d,%s,%s", id, host, kind, date(opens), date(opens+2+2*kind))
		for range 1 + f.IntN(8) {
			booked, seats, paid := opens-3+f.IntN(30), 1+f.IntN(8), ""
			if f.Float64() < 0.9 {
				paid = date(booked + f.IntN(8+seats))
			}
			f.row("bookings", "%d,%d,%d,%s,%s,%s", id, friend(host), seats, date(booked), date(booked+7), paid)
		}
	}
	return f.save(dir, clubSchema)
}
