//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// Every routine takes (f *form, dst, in []float32, mask []uint64) and holds:
//
//	DI dst    R8  f.starts   R11 mask   AX the line
//	SI in     R9  f.index               BX the entry
//	          R10 f.values              CX the line's end
#define ARGUMENTS \
	MOVQ f+0(FP), AX;          \
	MOVQ form_starts(AX), R8;  \
	MOVQ form_index(AX), R9;   \
	MOVQ form_values(AX), R10; \
	MOVQ dst_base+8(FP), DI;   \
	MOVQ in_base+32(FP), SI;   \
	MOVQ mask_base+56(FP), R11

#define BOUNDS \
	MOVL (R8)(AX*4), BX; \
	MOVL 4(R8)(AX*4), CX

// STRIP points R14 at the eight values of entry BX.
#define STRIP \
	MOVQ BX, R14; \
	SHLQ $5, R14; \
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
// if there is a mask, a bit in it. STORE_BLOCK stores Y0 and goes on.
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

// The lines of panels are filled to a multiple of four entries.
TEXT ·sweepPanelsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BLOCK
	VXORPS X1, X1, X1
	VXORPS X2, X2, X2
	VXORPS X3, X3, X3

entry:
	INPUTS((R9)(BX*2), Y4, Y5)
	INPUTS(4(R9)(BX*2), Y6, Y7)
	VFMADD231PS (R14), Y4, Y0
	VFMADD231PS 32(R14), Y5, Y1
	VFMADD231PS 64(R14), Y6, Y2
	VFMADD231PS 96(R14), Y7, Y3
	ADDQ        $128, R14
	ADDQ        $4, BX
	CMPQ        BX, CX
	JLT         entry
	VADDPS      Y1, Y0, Y0
	VADDPS      Y3, Y2, Y2
	VADDPS      Y2, Y0, Y0
	STORE_BLOCK
	VZEROUPPER
	RET

// Inputs are blended by hand: VGATHERDPS is many times slower on processors
// whose microcode guards against gather data sampling.
TEXT ·sweepSlotsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BLOCK
	SHLQ $4, BX
	SHLQ $4, CX

entry:
	INPUTS((R9)(BX*1), Y1, Y2)
	INPUTS(4(R9)(BX*1), Y3, Y4)
	INPUTS(8(R9)(BX*1), Y5, Y6)
	INPUTS(12(R9)(BX*1), Y7, Y8)
	VBLENDPS    $0x02, Y2, Y1, Y1
	VBLENDPS    $0x08, Y4, Y3, Y3
	VBLENDPS    $0x20, Y6, Y5, Y5
	VBLENDPS    $0x80, Y8, Y7, Y7
	VBLENDPS    $0x0c, Y3, Y1, Y1
	VBLENDPS    $0xc0, Y7, Y5, Y5
	VBLENDPS    $0xf0, Y5, Y1, Y1
	VFMADD231PS (R14), Y1, Y0
	ADDQ        $32, R14
	ADDQ        $16, BX
	CMPQ        BX, CX
	JLT         entry
	STORE_BLOCK
	VZEROUPPER
	RET

TEXT ·pushStripsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BIT
	STRIP
	VBROADCASTSS (SI)(AX*4), Y1

entry:
	MOVWLZX     (R9)(BX*2), DX
	VMOVUPS     (DI)(DX*4), Y0
	VFMADD231PS (R14), Y1, Y0
	VMOVUPS     Y0, (DI)(DX*4)
	ADDQ        $32, R14
	INCQ        BX
	CMPQ        BX, CX
	JLT         entry
	JMP         bit

done:
	VZEROUPPER
	RET

// The lines of pulled strips are filled to a multiple of two entries.
TEXT ·pullStripsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BIT
	STRIP
	VXORPS X0, X0, X0
	VXORPS X1, X1, X1

entry:
	MOVWLZX      (R9)(BX*2), DX
	VMOVUPS      (SI)(DX*4), Y2
	MOVWLZX      2(R9)(BX*2), DX
	VMOVUPS      (SI)(DX*4), Y3
	VFMADD231PS  (R14), Y2, Y0
	VFMADD231PS  32(R14), Y3, Y1
	ADDQ         $64, R14
	ADDQ         $2, BX
	CMPQ         BX, CX
	JLT          entry
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, (DI)(AX*4)
	JMP          bit

done:
	VZEROUPPER
	RET

TEXT ·pushCellsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BIT
	VMOVSS (SI)(AX*4), X1

entry:
	MOVWLZX     (R9)(BX*2), DX
	VMOVSS      (DI)(DX*4), X0
	VFMADD231SS (R10)(BX*4), X1, X0
	VMOVSS      X0, (DI)(DX*4)
	INCQ        BX
	CMPQ        BX, CX
	JLT         entry
	JMP         bit

done:
	VZEROUPPER
	RET

TEXT ·pullCellsAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	EACH_BIT
	VXORPS X0, X0, X0

entry:
	MOVWLZX     (R9)(BX*2), DX
	VMOVSS      (SI)(DX*4), X1
	VFMADD231SS (R10)(BX*4), X1, X0
	INCQ        BX
	CMPQ        BX, CX
	JLT         entry
	VMOVSS      X0, (DI)(AX*4)
	JMP         bit

done:
	VZEROUPPER
	RET
