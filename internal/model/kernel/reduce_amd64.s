//go:build !purego

#include "textflag.h"
#include "vector_amd64.h"

// Reductions keep four accumulators, to hide the latency of a step.
#define CLEAR \
	VXORPS X0, X0, X0; \
	VXORPS X1, X1, X1; \
	VXORPS X2, X2, X2; \
	VXORPS X3, X3, X3

// SUM adds the lanes of Y0 to Y3 into the float64 X0.
#define SUM \
	VADDPS       Y2, Y0, Y0; \
	VADDPS       Y3, Y1, Y1; \
	VADDPS       Y1, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VCVTPS2PD    X0, Y0;     \
	VCVTPS2PD    X1, Y1;     \
	VADDPD       Y1, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VUNPCKHPD    X0, X0, X1; \
	VADDSD       X1, X0, X0

// REDUCE applies step to each sixteen elements, with the pairs in turn.
#define REDUCE(step) \
	CLEAR;        \
	EACH;         \
	step(Y0, Y1); \
	ADDQ $16, AX; \
	CMPQ AX, CX;  \
	JGE  done;    \
	step(Y2, Y3); \
	NEXT

#define DOT(lo, hi) \
	VMOVUPS     LO(SI), Y4;     \
	VMOVUPS     HI(SI), Y5;     \
	VFMADD231PS LO(DX), Y4, lo; \
	VFMADD231PS HI(DX), Y5, hi

#define DOT3(lo, hi) \
	VMOVUPS     LO(SI), Y4;     \
	VMOVUPS     HI(SI), Y5;     \
	VMULPS      LO(DX), Y4, Y4; \
	VMULPS      HI(DX), Y5, Y5; \
	VFMADD231PS LO(BX), Y4, lo; \
	VFMADD231PS HI(BX), Y5, hi

// ABSSUM expects all bits but the sign in Y6.
#define ABSSUM(lo, hi) \
	VANDPS LO(SI), Y6, Y4; \
	VANDPS HI(SI), Y6, Y5; \
	VADDPS Y4, lo, lo;     \
	VADDPS Y5, hi, hi

#define LARGEST(lo, hi) \
	VPMAXSD LO(SI), lo, lo; \
	VPMAXSD HI(SI), hi, hi

// QUADS sums each half of Y0 to Y3 into one lane of the same half of out.
#define QUADS(out) \
	VHADDPS Y1, Y0, Y0; \
	VHADDPS Y3, Y2, Y2; \
	VHADDPS Y2, Y0, out

#define LOAD4(offset, stride) \
	VMOVUPS (offset)(SI), Y0;          \
	VMOVUPS (offset+stride)(SI), Y1;   \
	VMOVUPS (offset+2*stride)(SI), Y2; \
	VMOVUPS (offset+3*stride)(SI), Y3

// FOLD4 loads four groups of sixteen, each folded to eight lanes.
#define FOLD4(offset) \
	LOAD4(offset, 64);               \
	VADDPS (offset+32)(SI), Y0, Y0;  \
	VADDPS (offset+96)(SI), Y1, Y1;  \
	VADDPS (offset+160)(SI), Y2, Y2; \
	VADDPS (offset+224)(SI), Y3, Y3

// HALVES adds the halves of Y4, and those of Y5, into Y0.
#define HALVES \
	VPERM2F128 $0x21, Y5, Y4, Y0; \
	VBLENDPS   $0xf0, Y5, Y4, Y1; \
	VADDPS     Y1, Y0, Y0

// EMIT stores eight sums and repeats while any remain.
#define EMIT(consumed, again) \
	VMOVUPS Y0, (DI);      \
	ADDQ    $consumed, SI; \
	ADDQ    $32, DI;       \
	SUBQ    $8, CX;        \
	JNE     again;         \
	JMP     done

TEXT ·dot(SB), NOSPLIT, $0-56
	DISPATCH(·dotPortable)
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DX
	REDUCE(DOT)
	SUM
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·dot3(SB), NOSPLIT, $0-80
	DISPATCH(·dot3Portable)
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DX
	MOVQ c_base+48(FP), BX
	REDUCE(DOT3)
	SUM
	VMOVSD X0, ret+72(FP)
	VZEROUPPER
	RET

TEXT ·absSum(SB), NOSPLIT, $0-32
	DISPATCH(·absSumPortable)
	MOVQ     a_base+0(FP), SI
	MOVQ     a_len+8(FP), CX
	VPCMPEQD Y6, Y6, Y6
	VPSRLD   $1, Y6, Y6
	REDUCE(ABSSUM)
	SUM
	VMOVSD   X0, ret+24(FP)
	VZEROUPPER
	RET

// Non-negative floats order as their bits do, and integers compare sooner.
TEXT ·largest(SB), NOSPLIT, $0-28
	DISPATCH(·largestPortable)
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	REDUCE(LARGEST)
	VPMAXSD      Y2, Y0, Y0
	VPMAXSD      Y3, Y1, Y1
	VPMAXSD      Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMAXSD      X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPMAXSD      X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPMAXSD      X1, X0, X0
	VMOVSS       X0, ret+24(FP)
	VZEROUPPER
	RET

TEXT ·sumGroups(SB), NOSPLIT, $0-56
	DISPATCH(·sumGroupsPortable)
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  a_base+24(FP), SI
	MOVQ  width+48(FP), DX
	TESTQ CX, CX
	JEQ   done
	CMPQ  DX, $8
	JGT   by16
	JEQ   by8
	CMPQ  DX, $2
	JEQ   by2
	INTERLEAVE

by4:
	LOAD4(0, 32)
	QUADS(Y0)
	VPERMPS Y0, Y7, Y0
	EMIT(128, by4)

by2:
	VMOVUPS (SI), Y0
	VHADDPS 32(SI), Y0, Y0
	VPERMPD $0xd8, Y0, Y0
	EMIT(64, by2)

by8:
	LOAD4(0, 32)
	QUADS(Y4)
	LOAD4(128, 32)
	QUADS(Y5)
	HALVES
	EMIT(256, by8)

by16:
	FOLD4(0)
	QUADS(Y4)
	FOLD4(256)
	QUADS(Y5)
	HALVES
	EMIT(512, by16)

done:
	VZEROUPPER
	RET
