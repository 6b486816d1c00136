//go:build !purego

#include "textflag.h"
#include "go_asm.h"
#include "vector_amd64.h"

// FOUR repeats a step for each quarter of an element of a batch.
#define FOUR(STEP) STEP(0, Y0); STEP(32, Y1); STEP(64, Y2); STEP(96, Y3)

#define WEIGH(at, v) VMULPS at(SI), Y4, v

#define PUSH(at, v) \
	VMOVUPS     at(DI)(DX*1), Y5; \
	VFMADD231PS v, Y4, Y5;        \
	VMOVUPS     Y5, at(DI)(DX*1)

// CELLS adds Y0 to Y3, times each of the counts from BX up to CX, to dst. The index
// is checked again, since a mapped file can be overwritten after it was checked.
#define CELLS(label, LOAD) \
label:                       \
	MOVWLZX (R9)(BX*2), DX;  \
	SHLQ    $7, DX;          \
	CMPQ    DX, R13;         \
	JHI     done;            \
	LOAD;                    \
	FOUR(PUSH);              \
	INCQ    BX;              \
	CMPQ    BX, CX;          \
	JLT     label;           \
	JMP     next

#define BYTE_COUNT VPBROADCASTB (R10)(BX*1), Y4; VPSRLD $24, Y4, Y4; VCVTDQ2PS Y4, Y4
#define WORD_COUNT VPBROADCASTW (R10)(BX*2), Y4; VPSRLD $16, Y4, Y4; VCVTDQ2PS Y4, Y4
#define FLOAT_COUNT VBROADCASTSS (R10)(BX*4), Y4

TEXT ·pushBatch(SB), NOSPLIT, $0-104
	DISPATCH(·pushBatchPortable)
	MOVQ c+0(FP), AX
	MOVQ Cells_Index(AX), R9
	MOVQ (Cells_Counts+Counts_data)(AX), R10
	MOVQ (Cells_Counts+Counts_shift)(AX), R12
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), R13
	LEAQ -128(R13*4), R13
	MOVQ in_base+32(FP), SI
	MOVQ weights_base+56(FP), R11
	MOVQ starts_base+80(FP), R8
	XORL AX, AX

line:
	CMPQ AX, weights_len+64(FP)
	JGE  done
	CMPL (R11)(AX*4), $0
	JEQ  next
	VBROADCASTSS (R11)(AX*4), Y4
	FOUR(WEIGH)
	VORPS  Y0, Y1, Y4
	VORPS  Y2, Y3, Y5
	VORPS  Y4, Y5, Y5
	VPTEST Y5, Y5
	JEQ    next
	MOVL   (R8)(AX*4), BX
	MOVL   4(R8)(AX*4), CX
	CMPQ   BX, CX
	JGE    next
	CMPQ   R12, $1
	JEQ    words
	JGT    floats
	CELLS(bytes, BYTE_COUNT)
	CELLS(words, WORD_COUNT)
	CELLS(floats, FLOAT_COUNT)

next:
	INCQ AX
	ADDQ $128, SI
	JMP  line

done:
	VZEROUPPER
	RET

#define ZERO(at, v) VXORPS v, v, v
#define ADD(at, v) VMULPS at(SI), Y4, Y5; VFMADD231PS at(DX), Y5, v
#define KEEP(at, v) VMOVUPS v, at(DI)

TEXT ·sumBatch(SB), NOSPLIT, $0-88
	DISPATCH(·sumBatchPortable)
	MOVQ sums+0(FP), DI
	MOVQ a_base+8(FP), SI
	MOVQ b_base+32(FP), DX
	MOVQ weights_base+56(FP), R11
	MOVQ weights_len+64(FP), CX
	MOVQ stride+80(FP), BX
	FOUR(ZERO)
	JMP  test

element:
	VBROADCASTSS (R11), Y4
	FOUR(ADD)
	ADDQ $4, R11
	ADDQ $128, SI
	LEAQ (DX)(BX*4), DX

test:
	DECQ CX
	JGE  element
	FOUR(KEEP)
	VZEROUPPER
	RET
