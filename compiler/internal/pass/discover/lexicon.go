package discover

import (
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

// clarity is how clearly a name points at a key.
type clarity int

const (
	bare   clarity = iota // the table's noun alone, as in country
	ending                // it ends as an exact name does, as in owner_user_id
	exact                 // user_id for users.id, or the key's own name where that is not a common one
)

const (
	// anywhere stands for every SQL schema.
	anywhere = "\x00"
	// minEnding keeps the ending of a name from matching by chance.
	minEnding = 4
)

// meaning is a key that a name may point at.
type meaning[Key int | *column] struct {
	key Key
	clarity
}

// lexicon has the keys that each name may point at, by SQL schema and name.
type lexicon[Key int | *column] map[[2]string][]meaning[Key]

// add enters the names that other tables may have for a table's column.
func (l lexicon[Key]) add(t *schema.Table, names naming.Names, column int, isPrimary bool, key Key) {
	own, spellings := names.Columns[column], map[string]clarity{}
	enter := func(nouns []string, c clarity) {
		for _, noun := range nouns {
			spellings[noun], spellings[noun+own] = bare, c
			if isPrimary {
				spellings[noun+"id"] = c
			}
		}
	}
	// Frameworks put a module's name before a table's, as in auth_user.
	enter(naming.Nouns(t.Name[strings.LastIndex(t.Name, "_")+1:]), ending)
	enter(names.Nouns, exact)
	switch {
	case naming.IsCommon(own) || isDescriptive(own):
	case names.Identifies(column):
		spellings[own] = exact
	case naming.HoldsKey(own):
		spellings[own] = ending
	default:
		spellings[own] = bare
	}
	for name, c := range spellings {
		for _, space := range []string{t.Namespace, anywhere} {
			l[[2]string{space, name}] = append(l[[2]string{space, name}], meaning[Key]{key, c})
		}
	}
}

// exactly returns the keys of some name, those of one SQL schema if it has any. It gives up on a name that many have.
func (l lexicon[Key]) exactly(space, name string) []meaning[Key] {
	found := l[[2]string{space, name}]
	if found == nil {
		found = l[[2]string{anywhere, name}]
	}
	if len(found) > 4*maxRivals {
		return nil
	}
	return found
}

// lookUp returns the keys that a column's name may point at, by its longest ending first.
func (l lexicon[Key]) lookUp(space, name string) []meaning[Key] {
	found := slices.Clone(l.exactly(space, name))
	for at := 1; at <= len(name)-minEnding && len(found) < maxRivals; at++ {
		for _, m := range l.exactly(space, name[at:]) {
			found = append(found, meaning[Key]{m.key, min(m.clarity, ending)})
		}
	}
	return found
}

var (
	// descriptions end the names of measures and of prose, which tables share without joining on them.
	descriptions = strings.Fields(`name title description comment comments note notes text body message label address city
		amount price cost total sum count quantity qty score rating size length weight duration balance salary value year time version`)
	// roles start the names of references that do not say to which table.
	roles = strings.Fields(`parent child source target src dst dest destination origin from to head tail previous next root replyto`)
	// personalRoles are those that refer to one of the tables of people.
	personalRoles = strings.Fields(`author owner creator editor manager supervisor reportsto assignee assignedto reporter reviewer
		approver sender recipient receiver follower followee followed friend buyer seller actor`)
	people = strings.Fields(`user member person account employee customer staff profile`)
)

func hasEnding(name string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(name, word) })
}

func isDescriptive(name string) bool { return hasEnding(name, descriptions) }

// roleOf reports whether a name is that of a reference, like parent_id or created_by, and whether to a person.
func roleOf(name string) (isRole, isPersonal bool) {
	stem := strings.TrimSuffix(name, "id")
	isPersonal = hasEnding(stem, personalRoles) || strings.HasSuffix(stem, "edby")
	return isPersonal || slices.Contains(roles, stem), isPersonal
}

// Related returns the tables that have a fresh column, and those that names tie to one.
func Related(s *schema.Schema, fresh [][]bool) []bool {
	related, tables, sharing := make([]bool, len(s.Tables)), lexicon[int]{}, map[string]bool{}
	names := make([]naming.Names, len(s.Tables))
	for table := range s.Tables {
		names[table] = naming.Of(&s.Tables[table])
		for i, name := range names[table].Columns {
			isKey := slices.ContainsFunc(s.Tables[table].Unique, func(key []int) bool { return slices.Contains(key, i) })
			if isKey || i == 0 || names[table].Identifies(i) {
				tables.add(&s.Tables[table], names[table], i, true, table)
			}
			sharing[name] = sharing[name] || fresh[table][i] && !naming.IsCommon(name) && !isDescriptive(name)
			_, isPersonal := roleOf(name)
			sharing[anywhere] = sharing[anywhere] || fresh[table][i] && isPersonal
		}
	}
	for table, t := range s.Tables {
		for i, name := range names[table].Columns {
			related[table] = related[table] || fresh[table][i] || sharing[name] || sharing[anywhere] && holdsPeople(names[table])
			for _, m := range tables.lookUp(t.Namespace, name) {
				related[m.key] = related[m.key] || fresh[table][i]
				related[table] = related[table] || !slices.Contains(fresh[m.key], false)
			}
		}
	}
	return related
}

func holdsPeople(names naming.Names) bool {
	return slices.ContainsFunc(names.Nouns, func(noun string) bool { return hasEnding(noun, people) })
}
