//go:build !purego

#include "textflag.h"

#define COEFFICIENTS(term, near, far) \
	VBROADCASTSD (term*16+8)(R8), near \
	VBROADCASTSD (term*16+136)(R8), far

// Starts an element with the last term, and adds to the sum.
#define START(offset, register) \
	VMOVUPD     (offset+64)(SI), Z4 \
	VFMADD213PD offset(DX), Z14, Z4 \
	VMOVUPD     Z4, offset(DX)      \
	VMULPD      (offset+128)(SI), Z31, register

// Terms that are 8 apart read the same vectors, each for the next 8 elements.
#define PAIR32(term, near, far) \
	VMOVUPD     (term*8+64)(SI), Z4    \
	VMOVUPD     (term*8+128)(SI), Z5   \
	VMOVUPD     (term*8+192)(SI), Z6   \
	VFMADD231PD (term*8)(SI), near, Z0 \
	VFMADD231PD Z4, near, Z1           \
	VFMADD231PD Z5, near, Z2           \
	VFMADD231PD Z6, near, Z3           \
	VFMADD231PD Z4, far, Z0            \
	VFMADD231PD Z5, far, Z1            \
	VFMADD231PD Z6, far, Z2            \
	VFMADD231PD (term*8+256)(SI), far, Z3

#define PAIR8(term, near, far) \
	VFMADD231PD (term*8)(SI), near, Z0 \
	VFMADD231PD (term*8+64)(SI), far, Z0

#define ADVANCE(count) \
	ADDQ $(count*8), SI \
	ADDQ $(count*8), DI \
	ADDQ $(count*8), DX \
	SUBQ $count, CX

TEXT ·bandAVX512(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         sum+8(FP), DX
	MOVQ         src+16(FP), SI
	MOVQ         n+24(FP), CX
	VBROADCASTSD weight+32(FP), Z14
	MOVQ         b+40(FP), R8
	COEFFICIENTS(0, Z13, Z23)
	COEFFICIENTS(1, Z16, Z24)
	COEFFICIENTS(2, Z17, Z25)
	COEFFICIENTS(3, Z18, Z26)
	COEFFICIENTS(4, Z19, Z27)
	COEFFICIENTS(5, Z20, Z28)
	COEFFICIENTS(6, Z21, Z29)
	COEFFICIENTS(7, Z22, Z30)
	VBROADCASTSD (16*16+8)(R8), Z31

by32:
	CMPQ    CX, $32
	JL      by8
	START(0, Z0)
	START(64, Z1)
	START(128, Z2)
	START(192, Z3)
	PAIR32(0, Z13, Z23)
	PAIR32(1, Z16, Z24)
	PAIR32(2, Z17, Z25)
	PAIR32(3, Z18, Z26)
	PAIR32(4, Z19, Z27)
	PAIR32(5, Z20, Z28)
	PAIR32(6, Z21, Z29)
	PAIR32(7, Z22, Z30)
	VMOVUPD Z0, (DI)
	VMOVUPD Z1, 64(DI)
	VMOVUPD Z2, 128(DI)
	VMOVUPD Z3, 192(DI)
	ADVANCE(32)
	JMP     by32

by8:
	TESTQ   CX, CX
	JZ      done
	START(0, Z0)
	PAIR8(0, Z13, Z23)
	PAIR8(1, Z16, Z24)
	PAIR8(2, Z17, Z25)
	PAIR8(3, Z18, Z26)
	PAIR8(4, Z19, Z27)
	PAIR8(5, Z20, Z28)
	PAIR8(6, Z21, Z29)
	PAIR8(7, Z22, Z30)
	VMOVUPD Z0, (DI)
	ADVANCE(8)
	JMP     by8

done:
	VZEROUPPER
	RET

#define START4(offset, register) \
	VMOVUPD     (offset+64)(SI), Y12 \
	VFMADD213PD offset(DX), Y14, Y12 \
	VMOVUPD     Y12, offset(DX)      \
	VMULPD      (offset+128)(SI), Y13, register

// Terms that are 4 apart read one vector, each for the 4 elements before.
#define SHARE(at, first, second, third, fourth) \
	VMOVUPD     (at*8)(SI), Y12  \
	VFMADD231PD Y12, Y8, first   \
	VFMADD231PD Y12, Y9, second  \
	VFMADD231PD Y12, Y10, third  \
	VFMADD231PD Y12, Y11, fourth

// The first three vectors and the last three serve fewer terms.
#define QUAD32(term) \
	VBROADCASTSD (term*16+8)(R8), Y8     \
	VBROADCASTSD (term*16+72)(R8), Y9    \
	VBROADCASTSD (term*16+136)(R8), Y10  \
	VBROADCASTSD (term*16+200)(R8), Y11  \
	VFMADD231PD  (term*8)(SI), Y8, Y0    \
	VMOVUPD      (term*8+32)(SI), Y12    \
	VFMADD231PD  Y12, Y8, Y1             \
	VFMADD231PD  Y12, Y9, Y0             \
	VMOVUPD      (term*8+64)(SI), Y12    \
	VFMADD231PD  Y12, Y8, Y2             \
	VFMADD231PD  Y12, Y9, Y1             \
	VFMADD231PD  Y12, Y10, Y0            \
	SHARE((term+12), Y3, Y2, Y1, Y0)     \
	SHARE((term+16), Y4, Y3, Y2, Y1)     \
	SHARE((term+20), Y5, Y4, Y3, Y2)     \
	SHARE((term+24), Y6, Y5, Y4, Y3)     \
	SHARE((term+28), Y7, Y6, Y5, Y4)     \
	VMOVUPD      (term*8+256)(SI), Y12   \
	VFMADD231PD  Y12, Y9, Y7             \
	VFMADD231PD  Y12, Y10, Y6            \
	VFMADD231PD  Y12, Y11, Y5            \
	VMOVUPD      (term*8+288)(SI), Y12   \
	VFMADD231PD  Y12, Y10, Y7            \
	VFMADD231PD  Y12, Y11, Y6            \
	VFMADD231PD  (term*8+320)(SI), Y11, Y7

TEXT ·bandAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         sum+8(FP), DX
	MOVQ         src+16(FP), SI
	MOVQ         n+24(FP), CX
	VBROADCASTSD weight+32(FP), Y14
	MOVQ         b+40(FP), R8
	VBROADCASTSD (16*16+8)(R8), Y13

by32:
	START4(0, Y0)
	START4(32, Y1)
	START4(64, Y2)
	START4(96, Y3)
	START4(128, Y4)
	START4(160, Y5)
	START4(192, Y6)
	START4(224, Y7)
	QUAD32(0)
	QUAD32(1)
	QUAD32(2)
	QUAD32(3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	ADVANCE(32)
	JNZ     by32
	VZEROUPPER
	RET
