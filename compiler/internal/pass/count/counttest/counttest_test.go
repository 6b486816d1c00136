package counttest

import "testing"

func TestClinicIsAsItsNamesSay(t *testing.T) {
	g, _ := Clinic.Graph(t)
	for link, want := range map[int][3]int{
		OwnerID: {Owners, 0, 0}, PetOwner: {Pets, 1, 0}, PetID: {Pets, 0, 1}, VisitPet: {Visits, 0, 1}, VisitPayer: {Visits, 1, 0},
	} {
		l := g.Links[link]
		Equal(t, "a link's table, column and domain", [3]int{l.Table, l.Columns[0], l.Domain.Index}, want)
	}
	Equal(t, "the pets' owners", g.Links[PetOwner].KeyOf, []uint32{1, 1, 1, 2, 5, 0})
	Equal(t, "their ages, in the order of numbers", g.Tables[Pets].Columns[3].Codes, []uint32{1, 2, 3, 4, 5, 6})
}
