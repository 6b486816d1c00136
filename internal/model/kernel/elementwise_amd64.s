//go:build !purego

#include "textflag.h"
#include "vector_amd64.h"

// STORE ends a loop that leaves sixteen results in Y0 and Y1.
#define STORE \
	VMOVUPS Y0, LO(DI); \
	VMOVUPS Y1, HI(DI); \
	NEXT;               \
	VZEROUPPER

TEXT ·mul(SB), NOSPLIT, $0-72
	DISPATCH(·mulPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH
	VMOVUPS LO(SI), Y0
	VMOVUPS HI(SI), Y1
	VMULPS  LO(DX), Y0, Y0
	VMULPS  HI(DX), Y1, Y1
	STORE
	RET

TEXT ·scale(SB), NOSPLIT, $0-52
	DISPATCH(·scalePortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	VBROADCASTSS s+48(FP), Y2
	EACH
	VMULPS LO(SI), Y2, Y0
	VMULPS HI(SI), Y2, Y1
	STORE
	RET

TEXT ·addScaled(SB), NOSPLIT, $0-52
	DISPATCH(·addScaledPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	VBROADCASTSS s+48(FP), Y2
	EACH
	VMOVUPS     LO(DI), Y0
	VMOVUPS     HI(DI), Y1
	VFMADD231PS LO(SI), Y2, Y0
	VFMADD231PS HI(SI), Y2, Y1
	STORE
	RET

TEXT ·mulAdd(SB), NOSPLIT, $0-72
	DISPATCH(·mulAddPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH
	VMOVUPS     LO(DI), Y0
	VMOVUPS     HI(DI), Y1
	VMOVUPS     LO(SI), Y2
	VMOVUPS     HI(SI), Y3
	VFMADD231PS LO(DX), Y2, Y0
	VFMADD231PS HI(DX), Y3, Y1
	STORE
	RET

TEXT ·diff(SB), NOSPLIT, $0-72
	DISPATCH(·diffPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ hi_base+24(FP), SI
	MOVQ lo_base+48(FP), DX
	EACH
	VMOVUPS LO(SI), Y0
	VMOVUPS HI(SI), Y1
	VSUBPS  LO(DX), Y0, Y0
	VSUBPS  HI(DX), Y1, Y1
	STORE
	RET

TEXT ·mulDiff(SB), NOSPLIT, $0-96
	DISPATCH(·mulDiffPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), BX
	MOVQ hi_base+48(FP), SI
	MOVQ lo_base+72(FP), DX
	EACH
	VMOVUPS LO(SI), Y0
	VMOVUPS HI(SI), Y1
	VSUBPS  LO(DX), Y0, Y0
	VSUBPS  HI(DX), Y1, Y1
	VMULPS  LO(BX), Y0, Y0
	VMULPS  HI(BX), Y1, Y1
	STORE
	RET

// RANGE computes eight elements of mulRange.
#define RANGE(offset, out) \
	VMOVUPS     offset(R9)(AX*4), Y2;     \
	VMOVUPS     offset(R10)(AX*4), Y3;    \
	VMOVUPS     offset(R11)(AX*4), Y4;    \
	VSUBPS      Y2, Y3, out;              \
	VSUBPS      offset(R8)(AX*4), Y2, Y2; \
	VSUBPS      Y3, Y4, Y4;               \
	VFMADD231PS Y2, Y6, out;              \
	VFMADD231PS Y4, Y7, out;              \
	VMULPS      offset(SI)(AX*4), out, out

TEXT ·mulRange(SB), NOSPLIT, $0-152
	DISPATCH(·mulRangePortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ lo0_base+48(FP), R8
	MOVQ lo1_base+72(FP), R9
	MOVQ hi0_base+96(FP), R10
	MOVQ hi1_base+120(FP), R11
	VBROADCASTSS wlo+144(FP), Y6
	VBROADCASTSS whi+148(FP), Y7
	EACH
	RANGE(0, Y0)
	RANGE(32, Y1)
	STORE
	RET
