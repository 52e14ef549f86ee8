// Package hdtfile knows the bytes of a standard HDT file (the W3C member
// submission of 2011, as hdt-cpp and hdt-java write it).
//
// A file has four parts, each led by control information: "$HDT", a type byte,
// a format and "name=value;" properties, both ended by a zero, and a CRC-16.
//
//	global      nothing more
//	header      N-Triples about the data, as long as the property "length" says
//	dictionary  four sections: shared terms, subjects, predicates, objects
//	triples     bitmaps Y and Z, then sequences Y and Z
//
// Sections, bitmaps and sequences each have a type byte, some numbers, a CRC-8
// of those, their data and a CRC-32C of that. A number is a VByte: seven bits
// a byte, low bits first, with the top bit set on the last byte.
//
// Sequence Y lists each subject's predicates, and sequence Z the objects of each
// such pair. A set bit marks the last entry of each list.
package hdtfile
