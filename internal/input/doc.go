// Package input finds the versions in the files and folders that a user names,
// and reads them ahead on another core.
//
// [NewPlan] lists the steps, and fails on a missing file or a gap in a folder's
// numbers before any is parsed. A [Step] is one file, or the files of one
// changeset. A folder may be laid out as BEAR's, as OSTRICH's, or hold numbered
// dumps.
//
// [Start] parses a plan in the background, and [Feed.Next] hands out each
// [Version] in order: a dump, or changes. One file may hold several, as a patch
// with transactions does. The deletions of a changeset come before its additions.
//
// A feed is for one goroutine, which must read each version to its end before it
// asks for the next, and call [Feed.Stop] once. The functions in [Options] run on
// that goroutine, except for Stored. An error in a file comes after the versions
// before it.
package input
