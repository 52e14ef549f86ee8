// Package folder knows the files of an archive by name, and which are in use. It
// does not look inside the trees or the snapshots.
//
//	manifest                  the format, and which generation of files is in use
//	lock                      the writer locks it, and leaves a [Receipt] in it
//	trees.gG.db               the B+trees of generation G
//	snapshot-V.gG.hdt         version V, whole
//	snapshot-V.gG.idx         its index
//	ostrichgo-tmp-unfinished  empty; see [Folder.MarkUnfinished]
//	set-aside-N/              a copy of all these from before a loss was accepted
//
// The [Manifest] is the one file that is replaced, by a rename, so a crash leaves
// the old or the new. Only compaction starts a new generation. A folder that has
// data files but no whole manifest is damaged, and never taken for an empty one.
// Files with other names are the user's, and are never listed as [Leftovers].
package folder
