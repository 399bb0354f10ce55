package outputs

import (
	"slices"
	"strings"
)

// A buffer holds one column's values. Doubles are in floats, and all else is in ints: text as
// indexes into words, and booleans as 0 or 1.
type buffer struct {
	name     string
	kind     Type
	floats   []float64
	ints     []int32
	hasNulls bool   // Some of ints are Null.
	valid    []byte // Arrow's bitmap of the values that are not null

	words  []string
	index  map[string]int32 // the place of each word in words
	latest int32            // the place of the word that was appended last
}

func (b *buffer) length() int { return len(b.floats) + len(b.ints) }

// reset empties the buffer and keeps its memory.
func (b *buffer) reset() {
	clear(b.index)
	*b = buffer{
		name: b.name, kind: b.kind, floats: b.floats[:0], ints: b.ints[:0], valid: b.valid, words: b.words[:0],
		index: b.index,
	}
}

// room returns the n places after the last value, without counting them as filled.
func room[T any](values *[]T, n int) []T {
	start := len(*values)
	if start+n > cap(*values) {
		// This doubles the capacity, where append would add a quarter at a time.
		*values = slices.Grow(*values, start+n)
	}
	return (*values)[start : start+n : start+n]
}

// extend lengthens values by n, and returns the new places, which keep what was in them.
func extend[T any](values *[]T, n int) []T {
	added := room(values, n)
	*values = (*values)[:len(*values)+n]
	return added
}

// repeat appends an integer n times.
func (b *buffer) repeat(value int32, n int) {
	switch {
	case n == 1:
		b.ints = append(b.ints, value)
	case value == 0: // the index of a series' own names, and so the commonest value
		clear(extend(&b.ints, n))
	default:
		added := extend(&b.ints, n)
		for i := range added {
			added[i] = value
		}
	}
	b.hasNulls = b.hasNulls || value == Null
}

// appendText appends a word n times. Most words repeat the one before, or come round in the
// order in which they first came, so those two are tried before the map.
func (b *buffer) appendText(word string, n int) {
	next := int(b.latest) + 1
	switch {
	case word == "" || n == 0:
		b.repeat(Null, n)
		return
	case next <= len(b.words) && b.words[b.latest] == word:
	case next < len(b.words) && b.words[next] == word:
		b.latest++
	default:
		b.latest = b.indexOf(strings.ToValidUTF8(word, "\ufffd")) // file names may be in any encoding
	}
	b.repeat(b.latest, n)
}

// indexOf returns a word's place in words, to which it adds a new one.
func (b *buffer) indexOf(word string) int32 {
	if i, known := b.index[word]; known {
		return i
	}
	if b.index == nil {
		b.index = map[string]int32{}
	}
	b.index[word] = int32(len(b.words))
	b.words = append(b.words, word)
	return b.index[word]
}
