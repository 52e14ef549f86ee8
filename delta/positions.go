package delta

import (
	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// The position of an entry at a step is the net of the entries before it.
// OSTRICH stores that with every deletion, so one new deletion rewrites nearly
// all. Here positions are kept between leaves only, and relative to a group. A leaf
// is a power of two of runs; in format 1 it is one.
//
// Seven leaves form a group of level 1, seven of those a group of level 2, and so
// on until one group holds the index. A group has a vmeta.Vector with the net
// of each of its seven members, and the history of that vector. A position is
// then a sum over one vector a level, plus a scan within one leaf. The header masks
// of the history say which members a step touched, so a diff skips the others.
//
// The tree of positions has keys of vsi key-form numbers:
//
//	(end, 0)            the last key of the leaf whose runs end before run end
//	(end, level, last)  the vmeta.Chunk for steps up to last, of the group of
//	                    that level whose runs end before run end
//
// An index of one leaf has no such tree, nor has a mere set of keys. A segment of one step
// has no chunks, since the tree of runs has the positions at a segment's last step.

// maxLevel groups hold more runs than a file can.
const maxLevel = 18

// spans[level] is the number of leaves in a full group.
var spans = func() (s [maxLevel + 1]int64) {
	s[0] = 1
	for level := range maxLevel {
		s[level+1] = s[level] * vmeta.Width
	}
	return s
}()

func positionKey(dst []byte, end int64, level int) []byte {
	return vsi.AppendKey(vsi.AppendKey(dst[:0], uint64(end)), uint64(level))
}

// vectorEncoder writes each group as soon as it is complete.
type vectorEncoder struct {
	window       window
	out          sink
	leafBits     uint8
	runs, leaves int64       // that are complete
	first, last  []byte      // the key of leaf 0, held back until there is a leaf 1, and of the last run
	places       [512]uint32 // where the first group last had each step, as far as they fit
	leafStart    int         // where it has the current leaf
	groups       [maxLevel + 2]openGroup
	scratch      []rows.Row
	updates      []vmeta.Update
	key          []byte
}

func (v *vectorEncoder) oneStep() bool { return v.window.after+1 == v.window.through }

// note records an event in the current leaf.
func (v *vectorEncoder) note(step uint32, net int32) {
	if v.oneStep() {
		return
	}
	// A leaf has several events of each step, so most join one that came before.
	group, place := &v.groups[1], &v.places[step%uint32(len(v.places))]
	if i := int(*place); i >= v.leafStart && i < len(group.steps) && group.steps[i].A == step {
		group.changes[i].net += int64(net)
		return
	}
	*place = uint32(len(group.steps))
	group.record(step, v.leaves, int64(net))
}

// openGroup collects the changes of a group's members.
type openGroup struct {
	steps   []rows.Row // to sort: the step, and as mark the place in changes
	changes []memberChange
}

type memberChange struct {
	member int
	net    int64
}

// record notes a change to the nth leaf or group of the level below.
func (g *openGroup) record(step uint32, n, net int64) {
	g.steps = append(g.steps, rows.Row{Key: rows.Key{A: step}, Mark: uint32(len(g.changes))})
	g.changes = append(g.changes, memberChange{int(n % vmeta.Width), net})
}

func (v *vectorEncoder) endRun(lastKey []byte) error {
	if v.runs, v.last = v.runs+1, append(v.last[:0], lastKey...); v.runs>>v.leafBits == v.leaves {
		return nil
	}
	err := v.endLeaf()
	for level := 1; err == nil && v.leaves%spans[level] == 0; level++ {
		err = v.endGroup(level)
	}
	v.leafStart = len(v.groups[1].steps)
	return err
}

func (v *vectorEncoder) endLeaf() error {
	if v.leaves++; v.leaves == 1 {
		v.first = append(v.first, v.last...)
		return nil
	}
	if v.leaves == 2 {
		if err := v.out.Add(positionKey(v.key, 1<<v.leafBits, 0), v.first); err != nil {
			return err
		}
	}
	v.key = positionKey(v.key, v.runs, 0)
	return v.out.Add(v.key, v.last)
}

func (v *vectorEncoder) finish() (err error) {
	partial := v.runs > v.leaves<<v.leafBits
	if partial {
		err = v.endLeaf()
	}
	for level := 1; err == nil && spans[level-1] < v.leaves; level++ {
		if partial || v.leaves%spans[level] != 0 {
			err = v.endGroup(level)
		}
	}
	return err
}

func (v *vectorEncoder) endGroup(level int) error {
	if v.oneStep() {
		return nil
	}
	group := &v.groups[level]
	rows.Sort(group.steps, &v.scratch)
	v.updates = v.updates[:0]
	for rest := group.steps; len(rest) > 0; {
		u, total := vmeta.Update{Version: rest[0].A}, int64(0)
		for ; len(rest) > 0 && rest[0].A == u.Version; rest = rest[1:] {
			c := group.changes[rest[0].Mark]
			u.Mask |= vmeta.Bit(c.member)
			u.Delta[c.member] += c.net
			total += c.net
		}
		v.updates = append(v.updates, u)
		v.groups[level+1].record(u.Version, (v.leaves-1)/spans[level], total)
	}
	group.steps, group.changes = group.steps[:0], group.changes[:0]
	for last, chunk := range vmeta.Chunks(v.window.after, v.updates) {
		v.key = vsi.AppendKey(positionKey(v.key, v.runs, level), uint64(last))
		if err := v.out.Add(v.key, chunk); err != nil {
			return err
		}
	}
	return nil
}

// positions reads the tree of positions of one index.
type positions struct {
	tree         btree.Cursor
	runs, leaves int64
	leafBits     uint8
	key          []byte
	masks        [maxLevel + 1]groupMask // the last asked of each level
}

type groupMask struct {
	group int64 // plus one
	mask  vmeta.Mask
}

func (p *positions) reset(tree btree.Tree, ix *index) {
	p.tree.Reset(tree)
	p.runs, p.leafBits = ix.runCount(), ix.leafBits
	p.leaves = (p.runs-1)>>p.leafBits + 1
	for level := 1; spans[level-1] < p.leaves; level++ {
		p.masks[level].group = 0
	}
}

func (p *positions) malformed() error {
	if err := p.tree.Err(); err != nil {
		return err
	}
	return p.tree.Corrupt("malformed position vectors")
}

// lastKey returns, as bytes, the last key of the leaf that ends before a run.
func (p *positions) lastKey(end int64) ([]byte, error) {
	p.key = positionKey(p.key, end, 0)
	if !p.tree.Seek(p.key) || string(p.tree.Key()) != string(p.key) || !rows.IsKey(p.tree.Value()) {
		return nil, p.malformed()
	}
	return p.tree.Value(), nil
}

// seek moves to the chunk of a group that answers for a step.
func (p *positions) seek(level int, group int64, step uint32) (last uint32, ok bool) {
	p.key = positionKey(p.key, min(min((group+1)*spans[level], p.leaves)<<p.leafBits, p.runs), level)
	shared := len(p.key)
	p.key = vsi.AppendKey(p.key, uint64(step))
	if !p.tree.Seek(p.key) {
		return 0, false
	}
	key := p.tree.Key()
	if len(key) < shared || string(key[:shared]) != string(p.key[:shared]) {
		return 0, false
	}
	v, n := vsi.Key(key[shared:])
	return uint32(v), n > 0 && v <= vmeta.Forever && v >= uint64(step)
}

// before returns the net, at a step, of the leaves before one that exists.
func (p *positions) before(leaf int64, step uint32) (net int64, err error) {
	for level := 1; spans[level-1] <= leaf; level++ {
		member := leaf / spans[level-1] % vmeta.Width
		if member == 0 {
			continue
		}
		if _, ok := p.seek(level, leaf/spans[level], step); !ok {
			return 0, p.malformed()
		}
		vector, err := vmeta.Chunk(p.tree.Value()).At(step)
		if err != nil {
			return 0, p.malformed()
		}
		for _, n := range vector[:member] {
			net += n
		}
	}
	return net, nil
}

// touched returns the members of a group that have events in w, which must be
// the same window until reset.
func (p *positions) touched(level int, group int64, w window) (vmeta.Mask, error) {
	known := &p.masks[level]
	if known.group == group+1 {
		return known.mask, nil
	}
	members := min((p.leaves-group*spans[level]-1)/spans[level-1]+1, vmeta.Width)
	var mask vmeta.Mask
	for last := w.after; last < w.through && mask != vmeta.Full&^(vmeta.Full>>members); {
		var ok bool
		if last, ok = p.seek(level, group, last+1); !ok {
			return 0, p.malformed()
		}
		changed, err := vmeta.Chunk(p.tree.Value()).Changed(w.after, w.through)
		if err != nil {
			return 0, p.malformed()
		}
		mask |= changed
	}
	*known = groupMask{group + 1, mask}
	return mask, nil
}

// nextTouched passes over the leaves, from a run on, that have no event in w. It may
// return a number past the last run.
func (p *positions) nextTouched(run int64, w window) (int64, error) {
	leaf := run >> p.leafBits
	if leaf<<p.leafBits != run {
		return run, nil
	}
	for level := 1; level > 0 && leaf < p.leaves; {
		group, member := leaf/spans[level], leaf/spans[level-1]%vmeta.Width
		mask, err := p.touched(level, group, w)
		if err != nil {
			return 0, err
		}
		if mask &= vmeta.Full >> member; mask == 0 {
			leaf, level = (group+1)*spans[level], level+1
		} else {
			leaf, level = max(leaf, group*spans[level]+int64(mask.First())*spans[level-1]), level-1
		}
	}
	return min(leaf, p.leaves) << p.leafBits, nil
}
