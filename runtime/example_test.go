package runtime_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/glue-cardest/glue/runtime"
	"github.com/glue-cardest/glue/runtime/sqlquery"
)

// petsArtifact stands for `gluec build`, on 3 owners with 6 pets and 3 visits.
func petsArtifact() (path string, remove func()) {
	dir := orExit(os.MkdirTemp("", "pets"))
	path = filepath.Join(dir, "pets.glue")
	if err := os.WriteFile(path, orExit(compile(dir, petFiles, exact)), 0o600); err != nil {
		log.Fatal(err)
	}
	return path, func() { _ = os.RemoveAll(dir) }
}

func openPets() *runtime.Model {
	path, remove := petsArtifact()
	defer remove()
	return orExit(runtime.Load(orExit(os.ReadFile(path))))
}

// orExit keeps the examples short. A program would handle the error.
func orExit[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func ExampleOpen() {
	path, remove := petsArtifact()
	defer remove()

	model, err := runtime.Open(path)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer func() { _ = model.Close() }()

	pets := orExit(model.Table("pets"))
	fmt.Println(pets.Name(), "has", pets.Rows(), "rows")
	_, err = pets.Column("agee")
	fmt.Println(err)
	// Output:
	// pets has 6 rows
	// unknown column "agee" of table pets; did you mean "age"?
}

func ExampleQuery() {
	model := openPets()
	owners, pets := orExit(model.Table("owners")), orExit(model.Table("pets"))
	id, owner, age := orExit(owners.Column("id")), orExit(pets.Column("owner")), orExit(pets.Column("age"))

	// owners o LEFT JOIN pets p ON p.owner = o.id AND p.age > 4
	q := model.NewQuery()
	o, p := q.From(owners, "o"), q.From(pets, "p")
	q.Join(runtime.LeftJoin, o.Set(), p.Set(), q.And(
		q.CompareColumns(p.Col(owner), runtime.Equal, o.Col(id)),
		q.Compare(p.Col(age), runtime.Greater, runtime.Int(4))))

	fmt.Println(model.NewEstimator().Estimate(q))
	// Output: 4 <nil>
}

// A prepared query is planned once, and then takes new values without allocating.
func ExampleQuery_Set() {
	model := openPets()
	pets := orExit(model.Table("pets"))

	estimator, q := model.NewEstimator(), model.NewQuery()
	kind := q.From(pets, "").Col(orExit(pets.Column("kind")))
	q.Where(q.Compare(kind, runtime.Equal, runtime.Param(1)))

	for _, name := range []string{"cat", "dog"} {
		if err := q.Set(1, runtime.Text(name)); err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, orExit(estimator.Estimate(q)))
	}
	// Output:
	// cat 3
	// dog 2
}

func ExampleEstimator_Subplans() {
	model := openPets()
	q := orExit(sqlquery.Bind(model, `SELECT * FROM owners o
		JOIN pets p ON p.owner = o.id JOIN visits v ON v.owner = o.id WHERE p.kind = 'dog'`))

	for _, plan := range orExit(model.NewEstimator().Subplans(nil, q)) {
		for i, alias := range q.Aliases() {
			if plan.Rels&(1<<i) != 0 {
				fmt.Print(alias, " ")
			}
		}
		fmt.Println(plan.Rows)
	}
	// Output:
	// o 3
	// p 2
	// o p 2
	// v 3
	// o v 3
	// p v 2
	// o p v 2
}

func ExampleEstimator_Explain() {
	model := openPets()
	q := orExit(sqlquery.Bind(model, "SELECT * FROM owners o JOIN pets p ON p.owner = o.id WHERE o.name = 'Ada'"))

	x := orExit(model.NewEstimator().Explain(q))
	fmt.Printf("%s on %s: %.0f rows, or %.0f if all were independent\n", x.Tree.Operation, x.Tree.On[0], x.Tree.Rows, x.Tree.Independent)
	fmt.Printf("%s keeps %.2f\n", x.Filters[0].Text, x.Filters[0].Selectivity)
	// Output:
	// join on p.owner = o.id: 3 rows, or 2 if all were independent
	// o.name = 'Ada' keeps 0.33
}

// uniformLeaf takes a region's values in an integer column to be spread evenly between its bounds.
type uniformLeaf struct{}

func (uniformLeaf) Selectivity(region runtime.Region, filters []runtime.Filter) float64 {
	share := 1.0
	for _, f := range filters {
		bounds := region.Bounds(f.Column)
		if bounds.Len() == 0 { // all NULL
			return 0
		}
		low, high, passing := bounds.Range(0).Low.Int(), bounds.Range(0).High.Int(), 0.0
		for v := low; v <= high; v++ {
			if f.Values.Contains(runtime.Int(v)) {
				passing++
			}
		}
		share *= passing / float64(high-low+1)
	}
	return share
}

func ExampleLeaf() {
	model := openPets()
	estimator := model.NewEstimator()
	if err := estimator.SetLeaf(orExit(model.Table("pets")), uniformLeaf{}); err != nil {
		log.Fatal(err)
	}
	// The leaf prices the filter region by region, and the model carries that across the join.
	q := orExit(sqlquery.Bind(model, "SELECT * FROM pets p JOIN visits v ON v.owner = p.owner WHERE p.age BETWEEN 2 AND 7"))
	fmt.Println(orExit(estimator.Estimate(q)))
	// Output: 4
}
