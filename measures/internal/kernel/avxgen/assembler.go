package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strconv"
	"strings"
)

var (
	pointerRegisters = []string{"AX", "BX", "SI", "DI", "R8", "R9"}
	instructions     = map[token.Token]string{
		token.ADD: "VADDPD", token.SUB: "VSUBPD", token.MUL: "VMULPD", token.QUO: "VDIVPD",
	}
)

// An operand is a register or a place in memory. A temporary register is free after one use.
type operand struct {
	text      string
	temporary bool
}

func (o operand) inRegister() bool { return strings.HasPrefix(o.text, "Y") }

// An assembler translates one step after another, and keeps the first error.
type assembler struct {
	code      bytes.Buffer
	constants []float64
	err       error

	step      step
	variables map[string]operand
	free      []string
}

func (a *assembler) emit(format string, args ...any) {
	fmt.Fprintf(&a.code, "\t"+format+"\n", args...)
}

func (a *assembler) fail(what string) operand {
	if a.err == nil {
		a.err = fmt.Errorf("step%s: cannot translate %s", a.step.name, what)
	}
	return operand{}
}

// source returns the assembly file: each constant in all four lanes, and then the code.
func (a *assembler) source() []byte {
	out := []byte(header + "//go:build !purego\n\n#include \"go_asm.h\"\n#include \"textflag.h\"\n\n")
	for j, c := range a.constants {
		for lane := range 4 {
			out = fmt.Appendf(out, "DATA constants<>+%d(SB)/8, $%#x // %g\n", 32*j+8*lane, math.Float64bits(c), c)
		}
	}
	out = fmt.Appendf(out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 32*len(a.constants))
	return append(out, a.code.Bytes()...)
}

// function writes a step's loop. CX holds the age's offset, DX the count and R10 the stride.
func (a *assembler) function(s step) {
	a.step = s
	a.variables = map[string]operand{}
	a.free = nil
	for r := 14; r >= 0; r-- {
		a.free = append(a.free, "Y"+strconv.Itoa(r))
	}
	fmt.Fprintf(&a.code, "\nTEXT ·avx%s(SB), NOSPLIT, $0-%d\n", s.name, 24+8*len(s.params))
	a.emit("MOVQ i+0(FP), CX\n\tMOVQ count+8(FP), DX\n\tMOVQ by+16(FP), R10\n\tSHLQ $5, CX\n\tSHLQ $5, R10")
	for j, p := range s.params {
		a.emit("MOVQ %s+%d(FP), %s", p, 24+8*j, pointerRegisters[j])
	}
	a.code.WriteString("\nloop:\n")
	for _, stmt := range s.body {
		assign, ok := stmt.(*ast.AssignStmt)
		if !ok || len(assign.Lhs) != 1 {
			a.fail("a statement that is not a single assignment")
			return
		}
		a.assignment(assign)
	}
	a.emit("ADDQ R10, CX\n\tDECQ DX\n\tJNZ loop\n\tVZEROUPPER\n\tRET")
}

func (a *assembler) assignment(s *ast.AssignStmt) {
	target := types.ExprString(s.Lhs[0])
	a.emit("// %s", target)
	value := a.expression(s.Rhs[0])
	switch s.Tok {
	case token.DEFINE:
		a.variables[target] = operand{text: value.text}
	case token.ASSIGN:
		place := a.expression(s.Lhs[0])
		// A variable that merely names a place in memory would change with it.
		for name, v := range a.variables {
			if v.text == place.text {
				a.fail("a store to the place that " + name + " was read from")
			}
		}
		value = a.load(value)
		a.emit("VMOVUPD %s, %s", value.text, place.text)
		a.release(value)
	default:
		a.fail(s.Tok.String())
	}
}

// expression writes the instructions for e, and returns where its value is.
func (a *assembler) expression(e ast.Expr) operand {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return a.expression(e.X)
	case *ast.Ident:
		if v, ok := a.variables[e.Name]; ok {
			return v
		}
	case *ast.BasicLit:
		if c, err := strconv.ParseFloat(e.Value, 64); err == nil {
			if !slices.Contains(a.constants, c) {
				a.constants = append(a.constants, c)
			}
			return operand{text: fmt.Sprintf("constants<>+%d(SB)", 32*slices.Index(a.constants, c))}
		}
	case *ast.IndexExpr:
		return a.address(types.ExprString(e))
	case *ast.BinaryExpr:
		if name, ok := instructions[e.Op]; ok {
			x := a.load(a.expression(e.X))
			y := a.expression(e.Y)
			a.release(y)
			a.release(x)
			result := a.take()
			a.emit("%s %s, %s, %s", name, y.text, x.text, result.text)
			return result
		}
	}
	return a.fail(types.ExprString(e))
}

// address translates p[k], p[i][k] and p[i + 1][k], where p is a parameter or a field of one.
func (a *assembler) address(text string) operand {
	path, index, _ := strings.Cut(text, "[")
	names := strings.Split(path, ".")
	j := slices.Index(a.step.params, names[0])
	if j < 0 {
		return a.fail(text)
	}
	offset, owner := "0", a.step.types[j]
	for _, field := range names[1:] {
		offset += "+" + owner + "_" + field
		owner = "SumColumns" // the only struct inside a Block
	}
	base := "(" + pointerRegisters[j] + ")"
	switch index {
	case "k]":
		return operand{text: offset + base}
	case "i][k]":
		return operand{text: offset + base + "(CX*1)"}
	case "i + 1][k]":
		return operand{text: offset + "+32" + base + "(CX*1)"}
	}
	return a.fail(text)
}

// load returns an operand in a register, and moves it to one if it is in memory.
func (a *assembler) load(o operand) operand {
	if o.inRegister() {
		return o
	}
	r := a.take()
	a.emit("VMOVUPD %s, %s", o.text, r.text)
	return r
}

// take returns a free register, as a temporary one.
func (a *assembler) take() operand {
	if len(a.free) == 0 {
		return a.fail("so many variables; split the step")
	}
	r := a.free[len(a.free)-1]
	a.free = a.free[:len(a.free)-1]
	return operand{text: r, temporary: true}
}

func (a *assembler) release(o operand) {
	if o.temporary {
		a.free = append(a.free, o.text)
	}
}
