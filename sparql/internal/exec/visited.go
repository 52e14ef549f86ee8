package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// visited has the versions in which each key has come.
type visited struct {
	keys   *table.Tuples
	first  []stretch // by the number of the key
	others map[uint32]stretches
	memory meter.Account
}

func (r *Run) newVisited(width int) *visited {
	return &visited{keys: table.NewTuples(width), others: map[uint32]stretches{}, memory: r.Account()}
}

func (v *visited) reset() {
	if v.keys.Reset(); len(v.others) > 0 {
		v.others = map[uint32]stretches{}
	}
	v.first = v.first[:0]
	v.memory.Release()
}

// visit passes use the parts of a stretch in which the key with a number has not come before.
func (v *visited) visit(n uint32, during stretch, use func(part stretch) bool) bool {
	if int(n) == len(v.first) {
		v.first = append(basics.Grow(v.first, 1), during)
		return v.memory.Charge(meter.Entry) && use(during)
	} else if first := v.first[n]; first.from <= during.from && during.to <= first.to {
		return true
	}
	before := v.others[n]
	if before == nil {
		before = stretches{v.first[n]}
	}
	v.others[n] = slices.Clone(before).with(during)
	return before.cut(during, func(part stretch, has bool) bool { return has || v.memory.Charge(meter.Entry) && use(part) })
}

// once returns what passes use each node in each version the first time only.
func (v *visited) once(use visitor) visitor {
	return func(node cell, during stretch) bool {
		var number [1]uint32
		v.keys.Add([][]cell{{node}}, number[:])
		return v.visit(number[0], during, func(part stretch) bool { return use(node, part) })
	}
}
