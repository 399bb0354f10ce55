package outputs

import (
	"fmt"
	"reflect"
	"strings"

	"lifespan/measures"
)

// Bind connects the fields of a struct to the table's columns by their names, so that no value
// depends on the order of the columns.
//
// columns must point to a struct. Each exported field of type [TextColumn], [IntColumn],
// [FloatColumn] or [BoolColumn] stands for the column of its name, as YearFrom does for year_from.
// A field of type [MeasureColumns] takes the other columns that are named after a measure. Fields
// of embedded structs count too, and fields of other types are left alone.
//
// It is an error unless every such field has a column of its type, and every column a field, but for
// those added since the table's first release. A program that binds its tables at start-up thus learns of a
// mismatch before it does any work.
func (r *Rows) Bind(columns any) error {
	target := reflect.ValueOf(columns)
	if target.Kind() != reflect.Pointer || target.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("%s: expected a pointer to a struct of columns, found %T", r.table.Name, columns)
	}
	unbound := map[string]*buffer{}
	for i := range r.columns {
		unbound[plainName(r.columns[i].name)] = &r.columns[i]
	}
	var byMeasure *MeasureColumns
	for _, field := range reflect.VisibleFields(target.Elem().Type()) {
		if !field.IsExported() {
			continue
		}
		var dst *slot
		var kind Type
		switch c := target.Elem().FieldByIndex(field.Index).Addr().Interface().(type) {
		case *TextColumn:
			dst, kind = &c.slot, Text
		case *IntColumn:
			dst, kind = &c.slot, Integer
		case *FloatColumn:
			dst, kind = &c.slot, Double
		case *BoolColumn:
			dst, kind = &c.slot, Boolean
		case *MeasureColumns:
			byMeasure = c
			continue
		default:
			continue
		}
		b := unbound[plainName(field.Name)]
		if b == nil || b.kind != kind {
			return fmt.Errorf("%s has no %s column for the field %s", r.table.Name, kind, field.Name)
		}
		*dst = slot{r, b}
		delete(unbound, plainName(field.Name))
	}
	for i := range r.columns {
		b := &r.columns[i]
		if unbound[plainName(b.name)] == nil {
			continue
		}
		m, isMeasure := measures.Parse(b.name)
		switch {
		case isMeasure && byMeasure != nil && b.kind == Double:
			byMeasure[m] = FloatColumn{slot{r, b}}
		case !r.table.isAdded(i):
			return fmt.Errorf("%s.%s has no field in %T", r.table.Name, b.name, columns)
		}
	}
	return nil
}

// plainName brings YearFrom and year_from to one form.
func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
