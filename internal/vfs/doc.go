// Package vfs is the one way by which storage touches files, so that tests can
// make any step fail, and benchmarks can count the steps.
//
// An [FS] is [OS] outside tests. Storage relies on these rules of it:
//
//   - A write is durable after the Sync of its [File], and a new, renamed or removed
//     name after the SyncDir of its folder. A crash may keep any part of the rest.
//   - The writer's lock and the readers' pins belong to one open File. They keep two
//     opens in one process apart as they do two processes, and end with Close.
//   - A [Mapping] shows later writes. On Unix it is the file's own memory, which
//     faults if the file is cut short; elsewhere, and under [Copying], it gives copies.
//
// Systems other than Linux, macOS and Windows lack such locks, and can only read.
package vfs
