//go:build !purego

#include "textflag.h"

// Interleaves the bytes of two values.
DATA pairUp<>+0(SB)/8, $0x0b030a0209010800
DATA pairUp<>+8(SB)/8, $0x0f070e060d050c04
GLOBL pairUp<>(SB), RODATA|NOPTR, $16

// LOAD puts two values in the low half of a register, and the two 16 further on in the high half.
#define LOAD(offset, x, y) \
	VMOVDQU offset(SI), x; \
	VINSERTI128 $1, (128+offset)(SI), y, y; \
	VPSHUFB Y14, y, y

// STORE writes two streams from the halves of a and b.
#define STORE(a, b) \
	VPUNPCKLQDQ b, a, Y8; \
	VPUNPCKHQDQ b, a, Y9; \
	VMOVDQU Y8, (AX); \
	VMOVDQU Y9, (AX)(DX*1); \
	LEAQ (AX)(DX*2), AX

// func splitAVX2(streams *byte, stride int, values *float64, blocks int)
//
// Once bytes are paired, what is left is to transpose 8 by 8 words in each half.
TEXT ·splitAVX2(SB), NOSPLIT, $0-32
	MOVQ streams+0(FP), DI
	MOVQ stride+8(FP), DX
	MOVQ values+16(FP), SI
	MOVQ blocks+24(FP), CX
	VBROADCASTI128 pairUp<>(SB), Y14

loop:
	LOAD(0, X0, Y0)
	LOAD(16, X1, Y1)
	LOAD(32, X2, Y2)
	LOAD(48, X3, Y3)
	LOAD(64, X4, Y4)
	LOAD(80, X5, Y5)
	LOAD(96, X6, Y6)
	LOAD(112, X7, Y7)

	VPUNPCKLWD Y1, Y0, Y8
	VPUNPCKHWD Y1, Y0, Y9
	VPUNPCKLWD Y3, Y2, Y10
	VPUNPCKHWD Y3, Y2, Y11
	VPUNPCKLDQ Y10, Y8, Y0
	VPUNPCKHDQ Y10, Y8, Y1
	VPUNPCKLDQ Y11, Y9, Y2
	VPUNPCKHDQ Y11, Y9, Y3

	VPUNPCKLWD Y5, Y4, Y8
	VPUNPCKHWD Y5, Y4, Y9
	VPUNPCKLWD Y7, Y6, Y10
	VPUNPCKHWD Y7, Y6, Y11
	VPUNPCKLDQ Y10, Y8, Y4
	VPUNPCKHDQ Y10, Y8, Y5
	VPUNPCKLDQ Y11, Y9, Y6
	VPUNPCKHDQ Y11, Y9, Y7

	MOVQ DI, AX
	STORE(Y0, Y4)
	STORE(Y1, Y5)
	STORE(Y2, Y6)
	STORE(Y3, Y7)

	ADDQ $256, SI
	ADDQ $32, DI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
