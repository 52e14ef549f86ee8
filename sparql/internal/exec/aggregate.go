package exec

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// aggregate is the state of one set function in all groups.
type aggregate struct {
	*Run
	plan         *plan.Aggregate
	first, width int     // of its inputs, among the columns
	distinct     *firsts // of each group and input
	pairs        [][]cell
	// With one group and one input, seen has a bit for each ID, and distinct gets only other terms.
	single        bool
	seen          []uint64
	fresh, others []cell
	all           int64 // no group counts more
	counts        []int64
	totals        []total
	memory        meter.Account
}

// total is the state of a function other than COUNT in one group.
type total struct {
	small   int64 // a part of the sum
	sum     *value.Sum
	best    cell // or 0, if it is a passing one
	failed  bool
	summary value.Summary
	term    rdf.Term
	text    []byte
}

func (r *Run) newAggregate(p *plan.Aggregate, first, width int, oneGroup bool) *aggregate {
	const mostIDs = 1 << 25
	a := &aggregate{Run: r, plan: p, first: first, width: width, memory: r.Account()}
	if oneGroup && p.Function == "COUNT" && p.Expr != nil && int64(r.data.Terms()) < min(r.Limit()/16, mostIDs) {
		_, a.single = p.Expr.Variable()
	}
	if p.Distinct && !a.chooses() {
		a.distinct = r.newFirsts(1+width, func(pairs [][]cell, n int) bool {
			a.accumulate(pairs[0][:n], ones, pairs[min(1, width)])
			return r.Err() == nil
		})
	}
	return a
}

// chooses reports whether the result is one of the values.
func (a *aggregate) chooses() bool {
	return a.plan.Function == "MIN" || a.plan.Function == "MAX" || a.plan.Function == "SAMPLE"
}

func (a *aggregate) repeats() repeats {
	switch {
	case a.plan.Function == "GROUP_CONCAT":
		return listed
	case a.plan.Distinct || a.chooses():
		return ignored
	}
	return weighed
}

func (a *aggregate) perGroup() int {
	if a.plan.Function == "COUNT" {
		return 16
	}
	return 16 + 2*int(unsafe.Sizeof(total{}))
}

func (a *aggregate) grow(groups int) {
	a.counts = basics.Grow(a.counts, groups-len(a.counts))[:groups]
	if a.plan.Function != "COUNT" {
		a.totals = basics.Grow(a.totals, groups-len(a.totals))[:groups]
	}
}

func (a *aggregate) reset() {
	if a.all, a.counts, a.totals, a.seen = 0, nil, nil, nil; a.distinct != nil {
		a.distinct.reset()
	}
	a.hold(-a.memory.Used())
}

// hold charges for what the groups keep beside their totals.
func (a *aggregate) hold(bytes int) bool {
	a.held += int64(bytes)
	return a.memory.Charge(bytes)
}

func (a *aggregate) add(groups []uint32, weights []cell, columns [][]cell) {
	switch inputs := columns[a.first:][:a.width]; {
	case a.distinct != nil && a.single:
		a.addUnseen(inputs[0][:len(groups)])
	case a.distinct != nil:
		a.pairs = append(append(a.pairs[:0], groups), inputs...)
		a.distinct.add(a.pairs, len(groups))
	case a.width > 0:
		a.accumulate(groups, weights, inputs[0])
	default:
		a.accumulate(groups, weights, nil)
	}
}

func (a *aggregate) addUnseen(values []cell) {
	ids := cell(a.data.Terms())
	if a.seen == nil {
		a.seen = make([]uint64, ids/64+1)
		a.hold(8 * len(a.seen))
	}
	a.fresh, a.others = a.fresh[:0], a.others[:0]
	for _, c := range values {
		if id := a.sought(c); id >= ids {
			a.others = append(a.others, c)
		} else if bit := uint64(1) << (id % 64); a.seen[id/64]&bit == 0 {
			a.seen[id/64], a.fresh = a.seen[id/64]|bit, append(a.fresh, id)
		}
	}
	if a.accumulate(zeros[:len(a.fresh)], ones, a.fresh); len(a.others) > 0 {
		a.pairs = append(a.pairs[:0], zeros, a.others)
		a.distinct.add(a.pairs, len(a.others))
	}
}

func (a *aggregate) finish() {
	if a.distinct != nil {
		a.distinct.finish(1 + a.width)
	}
}

// countable fails before a count can overflow.
func (r *Run) countable(n int64) bool {
	const most = 1 << 62
	return n < most || r.Check(fmt.Errorf("the number of solutions is %w of %d", errs.ErrLimit, int64(most)))
}

func (a *aggregate) accumulate(groups []uint32, weights, values []cell) {
	for _, weight := range weights[:len(groups)] {
		a.all += int64(weight)
	}
	if !a.countable(a.all) {
		return
	}
	each := a.choose
	switch a.plan.Function {
	case "COUNT":
		for i, group := range groups {
			if a.plan.Expr == nil || values[i] != 0 {
				a.counts[group] += int64(weights[i])
			}
		}
		return
	case "GROUP_CONCAT":
		a.fetchTerms(values[:len(groups)])
		each = a.concatenate
	case "SUM", "AVG":
		each = a.addUp
		fallthrough
	case "MIN", "MAX":
		a.fetchSummaries(values[:len(groups)])
	}
	for i := 0; i < len(groups) && a.Tick(); i++ {
		each(&a.totals[groups[i]], values[i], weights[i], a.counts[groups[i]] == 0)
		a.counts[groups[i]] += int64(weights[i])
	}
}

func (a *aggregate) addUp(t *total, c, weight cell, _ bool) {
	const most, perSum = 1 << 61, 256
	// After a float the order of the additions matters.
	if n, ok := a.summary(c).Integer(); ok && t.sum == nil && max(n, -n) < most/int64(weight) && max(t.small, -t.small) < most {
		t.small, t.best = t.small+n*int64(weight), 1
		return
	}
	if t.sum == nil {
		if t.sum = new(value.Sum); a.hold(perSum) && t.best != 0 {
			t.sum.Add(value.Integer(t.small))
		}
	}
	for term := a.term(c); weight > 0 && a.Tick(); weight-- {
		t.sum.Add(term)
	}
}

func (a *aggregate) concatenate(t *total, c, _ cell, first bool) {
	term := a.term(c)
	if t.failed = t.failed || term.Kind() != rdf.KindIRI && term.Kind() != rdf.KindLiteral; t.failed {
		return
	}
	if a.hold(3*(len(term)+len(a.plan.Separator))) && a.Fits(len(t.text)+len(term)) {
		if !first {
			t.text = append(t.text, a.plan.Separator...)
		}
		t.text = append(t.text, term.Value()...)
	}
}

func (a *aggregate) choose(t *total, c, _ cell, _ bool) {
	empty := t.best == 0 && t.term == ""
	if c == 0 || c == t.best || !empty && a.plan.Function == "SAMPLE" {
		return
	}
	var s value.Summary
	if a.plan.Function != "SAMPLE" {
		if s = a.summary(c); s.Opaque() {
			a.Check(value.CheckRange(a.term(c)))
		}
		if !empty && (a.order(c, s, t) < 0) != (a.plan.Function == "MIN") {
			return
		}
	}
	a.hold(-len(t.term))
	if t.best, t.summary, t.term = c, s, ""; c >= firstPassing {
		t.best, t.term = 0, a.term(c)
		a.hold(len(t.term))
	}
}

// order compares a value with the best so far. Equal values are told apart by their terms,
// so that the order in which they come does not matter.
func (a *aggregate) order(c cell, s value.Summary, t *total) int {
	if s.Before(t.summary) {
		return -1
	} else if t.summary.Before(s) {
		return 1
	}
	term, best := a.term(c), cmp.Or(t.term, a.term(t.best))
	x, y := value.NewKey(term), value.NewKey(best)
	return cmp.Or(value.Order(&x, &y), cmp.Compare(term, best))
}

func (a *aggregate) result(group int) cell {
	count := a.counts[group]
	switch function := a.plan.Function; {
	case function == "COUNT":
		return a.integer(count)
	case a.chooses():
		return cmp.Or(a.totals[group].best, a.pass(a.totals[group].term))
	case function == "GROUP_CONCAT" && a.totals[group].failed:
		return 0
	case function == "GROUP_CONCAT":
		return a.pass(rdf.Term(`"` + string(a.totals[group].text) + `"`))
	}
	t := &a.totals[group]
	if t.sum == nil && (a.plan.Function == "SUM" || count == 0) {
		return a.integer(t.small)
	}
	sum := value.Integer(t.small)
	if t.sum != nil {
		sum = t.sum.Term()
	}
	if a.plan.Function == "AVG" {
		sum = value.Arithmetic('/', sum, value.Integer(count))
	}
	return a.pass(sum)
}
