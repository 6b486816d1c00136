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
