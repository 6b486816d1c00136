//go:build !purego

#include "textflag.h"
#include "go_asm.h"
#include "vector_amd64.h"

// Every routine takes (f *form, dst, in []float32, mask []uint64, by []float32) and holds:
//
//	DI dst    R8  f.starts   R11 mask   AX the line
//	SI in     R9  f.Index               BX the entry
//	          R10 f.Counts              CX the line's end
#define ARGUMENTS \
	MOVQ f+0(FP), AX;          \
	MOVQ form_starts(AX), R8;  \
	MOVQ (form_Cells+Cells_Index)(AX), R9;   \
	MOVQ (form_Cells+Cells_Counts+Counts_data)(AX), R10; \
	MOVQ dst_base+8(FP), DI;   \
	MOVQ in_base+32(FP), SI;   \
	MOVQ mask_base+56(FP), R11

#define BOUNDS \
	MOVL (R8)(AX*4), BX; \
	MOVL 4(R8)(AX*4), CX

// STRIP points R14 at the eight counts of entry BX.
#define STRIP \
	MOVQ BX, R14; \
	SHLQ $(3+SHIFT), R14; \
	ADDQ R10, R14

// EACH_BIT clears dst, then falls through with each line of the mask that has
// entries. The code after it jumps back to "bit". R12 holds the bits left of
// the current word, and R13 the number of that word. Clearing DX keeps BSF from
// waiting for the previous line.
#define EACH_BIT \
	MOVQ    dst_len+16(FP), CX;   \
	VXORPS  X0, X0, X0;           \
zero:                             \
	VMOVUPS Y0, -32(DI)(CX*4);    \
	VMOVUPS Y0, -64(DI)(CX*4);    \
	SUBQ    $16, CX;              \
	JNE     zero;                 \
	MOVQ    $-1, R13;             \
word:                             \
	INCQ    R13;                  \
	CMPQ    R13, mask_len+64(FP); \
	JGE     done;                 \
	MOVQ    (R11)(R13*8), R12;    \
bit:                              \
	XORL    DX, DX;               \
	BSFQ    R12, DX;              \
	JEQ     word;                 \
	LEAQ    -1(R12), AX;          \
	ANDQ    AX, R12;              \
	MOVQ    R13, AX;              \
	SHLQ    $6, AX;               \
	ADDQ    DX, AX;               \
	BOUNDS;                       \
	CMPQ    BX, CX;               \
	JEQ     bit

// EACH_BLOCK falls through with each block of outputs that has entries and,
// if there is a mask, a bit in it. STORE_BLOCK stores Y0 times the block of by at R15, and goes on.
#define EACH_BLOCK \
	MOVQ   dst_len+16(FP), R13; \
	SHRQ   $3, R13;             \
	XORL   AX, AX;              \
block:                          \
	VXORPS X0, X0, X0;          \
	TESTQ  R11, R11;            \
	JEQ    wanted;              \
	CMPB   (R11)(AX*1), $0;     \
	JEQ    store;               \
wanted:                         \
	BOUNDS;                     \
	CMPQ   BX, CX;              \
	JEQ    store;               \
	STRIP

#define STORE_BLOCK \
store:                \
	VMULPS  (R15), Y0, Y0; \
	ADDQ    $32, R15; \
	VMOVUPS Y0, (DI); \
	ADDQ    $32, DI;  \
	INCQ    AX;       \
	CMPQ    AX, R13;  \
	JLT     block

// INPUTS broadcasts the two inputs that the index names at the address.
#define INPUTS(address, first, second) \
	MOVL         address, DX;        \
	MOVWLZX      DX, R12;            \
	SHRL         $16, DX;            \
	VBROADCASTSS (SI)(R12*4), first; \
	VBROADCASTSS (SI)(DX*4), second

// The routines are assembled once for each width of a count. LOAD widens the n-th eight counts from R14.

#define SHIFT 0
#define LOAD(n, out) VPMOVZXBD (8*n)(R14), out; VCVTDQ2PS out, out
#define SWEEP_PANELS ·sweepPanelsBytes
#define SWEEP_SLOTS ·sweepSlotsBytes
#define PULL_STRIPS ·pullStripsBytes
#define PUSH_STRIPS ·pushStripsBytes
#include "matrix_amd64.h"

#define SHIFT 1
#define LOAD(n, out) VPMOVZXWD (16*n)(R14), out; VCVTDQ2PS out, out
#define SWEEP_PANELS ·sweepPanelsWords
#define SWEEP_SLOTS ·sweepSlotsWords
#define PULL_STRIPS ·pullStripsWords
#define PUSH_STRIPS ·pushStripsWords
#include "matrix_amd64.h"

#define SHIFT 2
#define LOAD(n, out) VMOVUPS (32*n)(R14), out
#define SWEEP_PANELS ·sweepPanelsFloats
#define SWEEP_SLOTS ·sweepSlotsFloats
#define PULL_STRIPS ·pullStripsFloats
#define PUSH_STRIPS ·pushStripsFloats
#include "matrix_amd64.h"
