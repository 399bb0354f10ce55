package ahead

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"
)

func TestReaderGivesAllBytesAndThenTheError(t *testing.T) {
	damaged := errors.New("damaged")
	for _, size := range []int{0, 10, From, From + 1, 3*From + 17} {
		want := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(want)
		r := &Reader{Source: io.MultiReader(bytes.NewReader(want), iotest.ErrReader(damaged))}
		got, err := io.ReadAll(r)
		r.Stop()
		if !bytes.Equal(got, want) || !errors.Is(err, damaged) {
			t.Errorf("%d bytes gave %d, and %v", size, len(got), err)
		}
	}
}

func TestStopEndsAnEndlessQueue(t *testing.T) {
	filled := 0
	q := Start(func(piece *int) bool { filled++; *piece = filled; return true })
	first := *q.Next()
	q.Stop()
	if first != 1 || filled > depth {
		t.Errorf("the first piece is %d, and %d were filled", first, filled)
	}
}

func TestAPanicReachesTheReader(t *testing.T) {
	defer func() {
		if failure := recover(); failure != "fault" {
			t.Errorf("recovered %v", failure)
		}
	}()
	Start(func(*int) bool { panic("fault") }).Next()
}
