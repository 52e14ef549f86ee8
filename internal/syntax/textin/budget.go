package textin

import (
	"cmp"
	"fmt"
)

const (
	defaultMemory  = 1 << 30
	leastAllowance = 16 << 20
)

// Allowance returns how many bytes a reader may hold, given rdf.ReadOptions.Memory.
func Allowance(memory int64) int64 {
	return max(cmp.Or(max(memory, 0), defaultMemory)/2, leastAllowance)
}

// Budget counts the bytes that a reader holds before it can hand them on. A
// prefix or a base makes those many more than the input has.
type Budget struct {
	limit, held int64
	fail        func(message string)
}

// NewBudget returns a budget that calls fail once it is over the Allowance.
func NewBudget(memory int64, fail func(message string)) *Budget {
	return &Budget{limit: Allowance(memory), fail: fail}
}

// Hold counts some bytes.
func (b *Budget) Hold(size int) {
	if b.held += int64(size); b.held > b.limit {
		b.fail("the list, nested nodes or prefixes that must be held here are over the limit of " + mebibytes(b.limit) + "; raise --memory")
	}
}

// Release undoes Hold.
func (b *Budget) Release(size int) { b.held -= int64(size) }

func mebibytes(size int64) string { return fmt.Sprintf("%d MiB", (size-1)>>20+1) }
