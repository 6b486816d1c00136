//go:build !purego

#include "textflag.h"
#include "vector_amd64.h"

// WIDTHS runs a loop over the sixteen elements at AX, with the loader for the width in R12.
#define WIDTHS(BODY) \
	XORL  AX, AX;          \
	TESTQ CX, CX;          \
	JEQ   done;            \
	CMPQ  R12, $1;         \
	JEQ   words;           \
	JGT   floats;          \
	PCALIGN $32;           \
bytes:                     \
	BODY(BYTES, 0, Y0);    \
	BODY(BYTES, 8, Y1);    \
	ADDQ  $16, AX;         \
	CMPQ  AX, CX;          \
	JLT   bytes;           \
	JMP   done;            \
	PCALIGN $32;           \
words:                     \
	BODY(WORDS, 0, Y0);    \
	BODY(WORDS, 8, Y1);    \
	ADDQ  $16, AX;         \
	CMPQ  AX, CX;          \
	JLT   words;           \
	JMP   done;            \
	PCALIGN $32;           \
floats:                    \
	BODY(FLOATS, 0, Y0);   \
	BODY(FLOATS, 8, Y1);   \
	ADDQ  $16, AX;         \
	CMPQ  AX, CX;          \
	JLT   floats;          \
done:

// These load eight elements of the counts at R8 less those at R9.
#define BYTES(at, out) \
	VPMOVZXBD at(R8)(AX*1), out; \
	VPMOVZXBD at(R9)(AX*1), Y2;  \
	VPSUBD    Y2, out, out;      \
	VCVTDQ2PS out, out

#define WORDS(at, out) \
	VPMOVZXWD (2*at)(R8)(AX*2), out; \
	VPMOVZXWD (2*at)(R9)(AX*2), Y2;  \
	VPSUBD    Y2, out, out;          \
	VCVTDQ2PS out, out

#define FLOATS(at, out) \
	VMOVUPS (4*at)(R8)(AX*4), out; \
	VSUBPS  (4*at)(R9)(AX*4), out, out

#define ADD_DIFF(LOAD, at, out) \
	LOAD(at, out);                          \
	VFMADD213PS (4*at)(DI)(AX*4), Y7, out; \
	VMOVUPS     out, (4*at)(DI)(AX*4)

TEXT ·addDiff(SB), NOSPLIT, $0-84
	DISPATCH(·addDiffPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ hi_base+24(FP), R8
	MOVQ lo_base+48(FP), R9
	MOVQ shift+72(FP), R12
	VBROADCASTSS w+80(FP), Y7
	WIDTHS(ADD_DIFF)
	VZEROUPPER
	RET

#define MUL_DIFF(LOAD, at, out) \
	LOAD(at, out);                       \
	VADDPS  (4*at)(DX)(AX*4), out, out; \
	VMAXPS  Y7, out, out;               \
	VMULPS  (4*at)(BX)(AX*4), out, out; \
	VMULPS  (4*at)(SI)(AX*4), out, out; \
	VMOVUPS out, (4*at)(DI)(AX*4)

TEXT ·mulDiff(SB), NOSPLIT, $0-152
	DISPATCH(·mulDiffPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), BX
	MOVQ extra_base+72(FP), DX
	MOVQ hi_base+96(FP), R8
	MOVQ lo_base+120(FP), R9
	MOVQ shift+144(FP), R12
	VXORPS X7, X7, X7
	WIDTHS(MUL_DIFF)
	VZEROUPPER
	RET

#define MUL_ROWS(LOAD, at, out) \
	LOAD(at, out);                      \
	VMULPS  (4*at)(BX)(AX*4), out, out; \
	VMULPS  (4*at)(SI)(AX*4), out, out; \
	VMOVUPS out, (4*at)(DI)(AX*4)

TEXT ·mulRows(SB), NOSPLIT, $0-128
	DISPATCH(·mulRowsPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), BX
	MOVQ hi_base+72(FP), R8
	MOVQ lo_base+96(FP), R9
	MOVQ shift+120(FP), R12
	WIDTHS(MUL_ROWS)
	VZEROUPPER
	RET
