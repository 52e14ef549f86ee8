package input

import (
	"fmt"
	"hash/maphash"

	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// holders knows how many graphs hold each triple of a union, since a triple
// leaves the union only with the last. An archive does not store that, so it is
// known only of the quads read here. A nil one does nothing.
type holders struct {
	seeds     [2]maphash.Seed
	quads     map[digest]struct{} // nil once there are triples whose graphs are not known
	counts    map[digest]uint32
	most      int64
	stored    func(rdf.Quad) (bool, error)
	sawGraphs bool

	inTransaction bool
	undo          []holding
}

type digest [2]uint64

// holding says whether a graph holds a triple.
type holding struct {
	triple, quad digest
	held         bool
}

func newHolders(opts Options) *holders {
	const entrySize = 128
	h := &holders{seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}, most: textin.Allowance(opts.Memory) / entrySize}
	h.restart(true)
	h.stored = opts.Stored
	return h
}

// restart begins a dump, whose quads matter only if changes follow it.
func (h *holders) restart(follow bool) {
	if h.forget(); h != nil && follow {
		h.quads, h.counts, h.stored = map[digest]struct{}{}, map[digest]uint32{}, nil
	}
}

// forget notes that there are triples whose graphs are not known.
func (h *holders) forget() {
	if h != nil {
		h.quads, h.counts, h.undo = nil, nil, nil
	}
}

func (h *holders) digest(q rdf.Quad) digest {
	return digest{maphash.Comparable(h.seeds[0], q), maphash.Comparable(h.seeds[1], q)}
}

// set reports whether that changed anything.
func (h *holders) set(to holding) bool {
	if _, held := h.quads[to.quad]; held == to.held {
		return false
	}
	if to.held {
		h.quads[to.quad] = struct{}{}
		h.counts[to.triple]++
		return true
	}
	delete(h.quads, to.quad)
	if h.counts[to.triple]--; h.counts[to.triple] == 0 {
		delete(h.counts, to.triple)
	}
	return true
}

// apply reports whether the addition or deletion of a quad is one of the union.
func (h *holders) apply(q rdf.Quad, deleted bool) (bool, error) {
	h.sawGraphs = h.sawGraphs || q.Graph != ""
	if int64(len(h.quads)+len(h.undo)) > h.most {
		h.forget()
	}
	if h.quads != nil {
		to := holding{h.digest(rdf.Quad{Triple: q.Triple}), h.digest(q), !deleted}
		if h.set(to) && h.inTransaction {
			h.undo = append(h.undo, holding{to.triple, to.quad, deleted})
		}
		if deleted && h.counts[to.triple] > 0 {
			return false, nil
		}
	}
	// Changes that name no graph at all are changes to the union itself.
	if !deleted || !h.sawGraphs {
		return true, nil
	}
	unknown := h.quads == nil
	if !unknown && h.stored != nil {
		var err error
		if unknown, err = h.stored(rdf.Quad{Triple: q.Triple}); err != nil {
			return false, err
		}
	}
	if unknown {
		return false, fmt.Errorf("--graph union cannot delete %.200s from %s, since another graph may still hold it: "+
			"graphs are known only of the quads that one command reads, as far as --memory goes; "+
			"ingest a dump instead, or name the graph with --graph to delete the triple outright", q.Triple.String(), listGraphs([]rdf.Term{q.Graph}))
	}
	return true, nil
}

func (h *holders) begin() {
	if h != nil {
		h.inTransaction = true
	}
}

// end ends a transaction, and takes it back if it was aborted.
func (h *holders) end(aborted bool) {
	if h == nil {
		return
	}
	for i := len(h.undo) - 1; i >= 0 && aborted; i-- {
		h.set(h.undo[i])
	}
	h.inTransaction, h.undo = false, h.undo[:0]
}
