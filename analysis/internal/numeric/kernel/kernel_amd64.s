//go:build !purego

#include "textflag.h"

// Loads the coefficient of the term at R10 into Y8 and the address that it reads into R11.
#define NEXT_TERM \
	MOVQ         (R10), R11       \
	VBROADCASTSD 8(R10), Y8       \
	LEAQ         (SI)(R11*8), R11 \
	ADDQ         $16, R10

#define ACCUMULATE(offset, register) \
	VMOVUPD     offset(SI), register      \
	VFMADD213PD offset(DX), Y15, register \
	VMOVUPD     register, offset(DX)      \
	VXORPD      register, register, register

#define THREE_TERMS(offset, moved, summed) \
	VMOVUPD     offset(SI), summed            \
	VMULPD      summed, Y12, moved            \
	VFMADD213PD offset(DX), Y15, summed       \
	VFMADD231PD offset(SI)(R12*8), Y13, moved \
	VFMADD231PD offset(SI)(R13*8), Y14, moved

#define STORE_FOUR(address, a, b, c, d) \
	VMOVUPD a, (address)   \
	VMOVUPD b, 32(address) \
	VMOVUPD c, 64(address) \
	VMOVUPD d, 96(address)

#define ADVANCE(count) \
	ADDQ $(count*8), SI \
	ADDQ $(count*8), DI \
	ADDQ $(count*8), DX \
	SUBQ $count, CX

TEXT ·sweepAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         sum+8(FP), DX
	MOVQ         src+16(FP), SI
	MOVQ         n+24(FP), CX
	VBROADCASTSD weight+32(FP), Y15
	MOVQ         terms+40(FP), R8
	MOVQ         count+48(FP), R9
	SHLQ         $4, R9
	ADDQ         R8, R9

	// Stay, serve and arrive, the sweep of a queue with one phase, keeps its terms in registers.
	CMPQ         count+48(FP), $3
	JNE          by16
	CMPQ         (R8), $0
	JNE          by16
	VBROADCASTSD 8(R8), Y12
	MOVQ         16(R8), R12
	VBROADCASTSD 24(R8), Y13
	MOVQ         32(R8), R13
	VBROADCASTSD 40(R8), Y14

three:
	CMPQ CX, $16
	JL   by4
	THREE_TERMS(0, Y0, Y4)
	THREE_TERMS(32, Y1, Y5)
	THREE_TERMS(64, Y2, Y6)
	THREE_TERMS(96, Y3, Y7)
	STORE_FOUR(DI, Y0, Y1, Y2, Y3)
	STORE_FOUR(DX, Y4, Y5, Y6, Y7)
	ADVANCE(16)
	JMP  three

by16:
	CMPQ CX, $16
	JL   by4
	ACCUMULATE(0, Y0)
	ACCUMULATE(32, Y1)
	ACCUMULATE(64, Y2)
	ACCUMULATE(96, Y3)
	MOVQ R8, R10

terms16:
	NEXT_TERM
	VFMADD231PD (R11), Y8, Y0
	VFMADD231PD 32(R11), Y8, Y1
	VFMADD231PD 64(R11), Y8, Y2
	VFMADD231PD 96(R11), Y8, Y3
	CMPQ        R10, R9
	JB          terms16
	STORE_FOUR(DI, Y0, Y1, Y2, Y3)
	ADVANCE(16)
	JMP         by16

by4:
	CMPQ CX, $4
	JL   by1
	ACCUMULATE(0, Y0)
	MOVQ R8, R10

terms4:
	NEXT_TERM
	VFMADD231PD (R11), Y8, Y0
	CMPQ        R10, R9
	JB          terms4
	VMOVUPD     Y0, (DI)
	ADVANCE(4)
	JMP         by4

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X0
	VFMADD213SD (DX), X15, X0
	VMOVSD      X0, (DX)
	VXORPD      X0, X0, X0
	MOVQ        R8, R10

terms1:
	NEXT_TERM
	VFMADD231SD (R11), X8, X0
	CMPQ        R10, R9
	JB          terms1
	VMOVSD      X0, (DI)
	ADVANCE(1)
	JMP         by1

done:
	VZEROUPPER
	RET

#define DOT(offset, register) \
	VMOVUPD     offset(SI), Y4 \
	VFMADD231PD offset(DI), Y4, register

TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ   x+0(FP), SI
	MOVQ   y+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

by16:
	CMPQ CX, $16
	JL   by4
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADVANCE(16)
	JMP  by16

by4:
	CMPQ CX, $4
	JL   fold
	DOT(0, Y0)
	ADVANCE(4)
	JMP  by4

fold:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X4
	VFMADD231SD (DI), X4, X0
	ADVANCE(1)
	JMP         by1

done:
	VZEROUPPER
	MOVSD X0, ret+24(FP)
	RET

#define AXPY(offset) \
	VMOVUPD     offset(SI), Y0      \
	VFMADD213PD offset(DI), Y15, Y0 \
	VMOVUPD     Y0, offset(DI)

TEXT ·axpyAVX2(SB), NOSPLIT, $0-32
	MOVQ         y+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD a+24(FP), Y15

by16:
	CMPQ CX, $16
	JL   by4
	AXPY(0)
	AXPY(32)
	AXPY(64)
	AXPY(96)
	ADVANCE(16)
	JMP  by16

by4:
	CMPQ CX, $4
	JL   by1
	AXPY(0)
	ADVANCE(4)
	JMP  by4

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X0
	VFMADD213SD (DI), X15, X0
	VMOVSD      X0, (DI)
	ADVANCE(1)
	JMP         by1

done:
	VZEROUPPER
	RET

#define TILE_ROW(address, left, right) \
	VBROADCASTSD address, Y10   \
	VFMADD231PD  Y8, Y10, left  \
	VFMADD231PD  Y9, Y10, right

#define TILE_STEP \
	TILE_ROW((SI), Y0, Y1)        \
	TILE_ROW((SI)(R9*1), Y2, Y3)  \
	TILE_ROW((SI)(R9*2), Y4, Y5)  \
	TILE_ROW((SI)(R11*1), Y6, Y7) \
	ADDQ $8, SI                   \
	ADDQ R10, DX                  \
	DECQ CX

#define STORE_WHOLE(left, right) \
	VADDPD  (DI), left, left     \
	VADDPD  32(DI), right, right \
	VMOVUPD left, (DI)           \
	VMOVUPD right, 32(DI)        \
	ADDQ    R8, DI

#define STORE_MASKED(left, right) \
	VMASKMOVPD (DI), Y12, Y8      \
	VMASKMOVPD 32(DI), Y13, Y9    \
	VADDPD     Y8, left, left     \
	VADDPD     Y9, right, right   \
	VMASKMOVPD left, Y12, (DI)    \
	VMASKMOVPD right, Y13, 32(DI) \
	ADDQ       R8, DI

TEXT ·tileAVX2(SB), NOSPLIT, $0-64
	MOVQ   c+0(FP), DI
	MOVQ   cStride+8(FP), R8
	MOVQ   a+16(FP), SI
	MOVQ   aStride+24(FP), R9
	MOVQ   b+32(FP), DX
	MOVQ   bStride+40(FP), R10
	MOVQ   k+48(FP), CX
	MOVQ   mask+56(FP), AX
	SHLQ   $3, R8
	SHLQ   $3, R9
	SHLQ   $3, R10
	LEAQ   (R9)(R9*2), R11
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	CMPQ   56(AX), $0
	JEQ    edge

whole:
	VMOVUPD (DX), Y8
	VMOVUPD 32(DX), Y9
	TILE_STEP
	JNZ     whole
	STORE_WHOLE(Y0, Y1)
	STORE_WHOLE(Y2, Y3)
	STORE_WHOLE(Y4, Y5)
	STORE_WHOLE(Y6, Y7)
	VZEROUPPER
	RET

edge:
	VMOVDQU (AX), Y12
	VMOVDQU 32(AX), Y13

masked:
	VMASKMOVPD (DX), Y12, Y8
	VMASKMOVPD 32(DX), Y13, Y9
	TILE_STEP
	JNZ        masked
	STORE_MASKED(Y0, Y1)
	STORE_MASKED(Y2, Y3)
	STORE_MASKED(Y4, Y5)
	STORE_MASKED(Y6, Y7)
	VZEROUPPER
	RET

// Points R11 at the top of the current columns of b, and counts rows in BX.
#define START_COLUMNS \
	MOVQ DX, R11 \
	XORQ BX, BX

#define NEXT_ROW \
	ADDQ R10, R11 \
	INCQ BX       \
	CMPQ BX, R9

TEXT ·rowAVX2(SB), NOSPLIT, $0-56
	MOVQ c+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ a+16(FP), R8
	MOVQ b+24(FP), DX
	MOVQ bStride+32(FP), R10
	MOVQ k+40(FP), R9
	MOVQ mask+48(FP), AX
	SHLQ $3, R10

by16:
	CMPQ    CX, $16
	JL      by4
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	START_COLUMNS

rows16:
	VBROADCASTSD (R8)(BX*8), Y8
	VFMADD231PD  (R11), Y8, Y0
	VFMADD231PD  32(R11), Y8, Y1
	VFMADD231PD  64(R11), Y8, Y2
	VFMADD231PD  96(R11), Y8, Y3
	NEXT_ROW
	JL           rows16
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADVANCE(16)
	JMP          by16

by4:
	CMPQ    CX, $4
	JL      rest
	VMOVUPD (DI), Y0
	START_COLUMNS

rows4:
	VBROADCASTSD (R8)(BX*8), Y8
	VFMADD231PD  (R11), Y8, Y0
	NEXT_ROW
	JL           rows4
	VMOVUPD      Y0, (DI)
	ADVANCE(4)
	JMP          by4

rest:
	TESTQ      CX, CX
	JZ         done
	VMOVDQU    (AX), Y12
	VMASKMOVPD (DI), Y12, Y0
	START_COLUMNS

rowsRest:
	VBROADCASTSD (R8)(BX*8), Y8
	VMASKMOVPD   (R11), Y12, Y1
	VFMADD231PD  Y1, Y8, Y0
	NEXT_ROW
	JL           rowsRest
	VMASKMOVPD   Y0, Y12, (DI)

done:
	VZEROUPPER
	RET
