package outputs

import (
	"context"
	"errors"
	"os"
	"slices"

	"lifespan/outputs/internal/parquet"
)

// A panel is a table's file while it is written.
type panel struct {
	table  *Table
	file   *hashedFile
	writer *parquet.Writer
	pieces []piece
	groups int // row groups written

	// waiting holds the small chunks that will make the next row group.
	waiting *Rows
	style   style
	encoder *parquet.Encoder
}

// A piece says where a chunk went, in case the file has to be sorted.
type piece struct {
	key   []cell // the key of its first row
	group int
	// first and rows place a small chunk in its row group. A large one has 0 rows.
	first, rows int
}

func (f *Folder) newPanel(t *Table) (*panel, error) {
	file, err := f.create(t.File())
	if err != nil {
		return nil, err
	}
	p := &panel{table: t, file: file, waiting: NewRows(t)}
	p.writer, err = parquet.NewWriter(file, t.schema())
	if err != nil {
		file.Abandon()
	}
	return p, err
}

// append adds a chunk to the file. One that comes out of order makes the file scratch, to be sorted at the end.
func (p *panel) append(c Chunk) error {
	p.style = c.style
	if len(p.pieces) > 0 && compareKeys(p.pieces[len(p.pieces)-1].key, c.first) > 0 {
		// Each row group stays in order within, so that sorting decodes it only once.
		p.file.Scratch = true
		if err := p.flush(); err != nil {
			return err
		}
	}
	if c.small != nil {
		p.pieces = append(p.pieces, piece{c.first, p.groups, p.waiting.Len(), c.small.rows})
		p.waiting.gather(c.small)
		return p.flushIfFull()
	}
	if err := p.flush(); err != nil {
		return err
	}
	p.pieces = append(p.pieces, piece{key: c.first, group: p.groups})
	p.groups++
	return p.writer.Append(c.group)
}

func (p *panel) flushIfFull() error {
	if p.waiting.Len() < gatheredRows {
		return nil
	}
	return p.flush()
}

// flush writes the waiting rows as a row group.
func (p *panel) flush() (err error) {
	if p.waiting.Len() == 0 {
		return nil
	}
	if p.encoder == nil {
		p.encoder, err = p.style.encoder()
		if err != nil {
			return err
		}
	}
	group := p.encoder.Encode(p.waiting.record())
	p.waiting.Reset()
	p.groups++
	return p.writer.Append(group)
}

func (p *panel) close() error {
	if err := p.flush(); err != nil {
		return err
	}
	return p.writer.Close()
}

// copySorted appends the chunks of a closed, unsorted file in the order of their keys. The bytes
// are then the same as if they had come in that order. Only the small ones are decoded.
func (p *panel) copySorted(ctx context.Context, from *panel, path string) error {
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer source.Close()
	reader, err := parquet.NewReader(source, from.file.size)
	if err != nil {
		return err
	}
	p.style = from.style
	left := map[int]int{} // the pieces of each row group that are yet to be copied
	for _, one := range from.pieces {
		left[one.group]++
	}
	slices.SortFunc(from.pieces, func(a, b piece) int { return compareKeys(a.key, b.key) })
	decoded := map[int][]parquet.Column{}
	buffer := make([]byte, 512<<10)
	for _, one := range from.pieces {
		if one.rows == 0 {
			err := errors.Join(ctx.Err(), p.flush(), p.writer.Copy(from.writer, source, one.group, buffer))
			if err != nil {
				return err
			}
			continue
		}
		if decoded[one.group] == nil {
			decoded[one.group] = make([]parquet.Column, len(p.table.Columns))
			for column := range p.table.Columns {
				if err := reader.Read(&decoded[one.group][column], one.group, column); err != nil {
					return err
				}
			}
		}
		p.waiting.gatherRead(decoded[one.group], one.first, one.rows)
		left[one.group]--
		if left[one.group] == 0 {
			delete(decoded, one.group)
		}
		if err := errors.Join(ctx.Err(), p.flushIfFull()); err != nil {
			return err
		}
	}
	return nil
}
