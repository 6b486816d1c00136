package accuracy

import (
	"context"
	_ "embed" // for the schema
	"math/rand/v2"
	"strings"
)

//go:embed testdata/gallery/schema.sql
var gallerySchema []byte

// writeGallery draws a site for pictures that declares no join. Its ids are all serial, a like names
// its subject's table and may outlive it, reprints have the key of prints, and few guests take a trial.
func writeGallery(_ context.Context, dir string) error {
	const users, albums, photos, clips, guests = 2000, 3000, 12000, 1500, 3000
	f := freight{rand.New(rand.NewPCG(1, 0)), map[string]*strings.Builder{}}
	for _, header := range [][2]string{
		{"users", "id,plan,joined"}, {"albums", "id,owner_id,theme"}, {"photos", "id,album_id,stars"}, {"clips", "id,seconds"},
		{"likes", "user_id,subject_type,subject_id,mood"}, {"prints", "batch,photo_id,paper"}, {"reprints", "batch,photo_id,fault"},
		{"visits", "guest,page"}, {"trials", "guest,days"},
	} {
		f.row(header[0], "%s", header[1])
	}
	for i := range users {
		f.row("users", "%d,plan %d,%d", i+1, f.near(rankOf(i, users), 0.1, 4), 2000+f.near(rankOf(i, users), 0.1, 20))
	}
	for i := range albums {
		owner := f.skewed(users)
		f.row("albums", "%d,%d,theme %d", i+1, owner+1, f.near((rankOf(i, albums)+rankOf(owner, users))/2, 0.1, 8))
	}
	for i := range photos {
		album := f.skewed(albums)
		f.row("photos", "%d,%d,%d", i+1, album+1, f.near(1.3-rankOf(i, photos)-0.3*rankOf(album, albums), 0.1, 10))
	}
	for i := range clips {
		f.row("clips", "%d,%d", i+1, 5+f.near(rankOf(i, clips), 0.1, 90))
	}
	for range 30000 {
		kind := f.near(0.2, 0.35, 3)
		subject := f.skewed([]int{photos, albums, clips}[kind] * 2)
		f.row("likes", "%d,%s,%d,%d", 1+f.skewed(users), []string{"Photo", "Album", "Clip"}[kind], subject+1, f.near(rankOf(subject, photos), 0.2, 6))
	}
	for batch := range 2500 {
		first, paper := f.skewed(photos-8), f.IntN(5)
		for photo := first + 1; photo <= first+1+batch%8; photo++ {
			f.row("prints", "%d,%d,paper %d", batch, photo, paper)
			if f.IntN(20) <= paper {
				f.row("reprints", "%d,%d,fault %d", batch, photo, f.near(float64(paper)/5, 0.2, 4))
			}
		}
	}
	for i := range 20000 {
		f.row("visits", "%d,%d", 2*(f.skewed(guests)*7%guests), f.IntN(12))
		if guest := 2*(f.skewed(guests)*11%guests) + 1; i%50 == 0 {
			f.row("trials", "%d,%d", 2*f.IntN(guests), 20+f.IntN(10))
		} else if i%2 == 0 {
			f.row("trials", "%d,%d", guest, f.IntN(30))
		}
	}
	return f.save(dir, gallerySchema)
}
