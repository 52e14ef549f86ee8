// Package pager keeps checksummed blocks of pages in one file, and commits
// changes to them atomically.
//
// A [DB] is the open file. A [Tx] sees one commit of it, for as long as it
// likes, whatever is committed meanwhile in this process or another. There is
// one write transaction at a time. It never changes a block: it adds new ones
// through a [Writer], frees old ones, and sets a small root value from which
// the caller can find the rest. A [Ref] names a block.
//
// A commit syncs the new blocks, then writes and syncs the older of two root
// records. After a crash the file therefore holds the last commit or the one
// that was under way, whole, and there is nothing to recover. Freed pages are
// reused once no reader's commit can reach them, so a transaction that is left
// open makes the file grow.
//
// On Unix, [Tx.Read] returns bytes of the file's mapping. They are read-only,
// and valid until the transaction ends. Touching them faults if another program
// has truncated the file; see [runtime/debug.SetPanicOnFault].
package pager
