//go:build !purego

#include "textflag.h"
#include "go_asm.h"
#include "vector_amd64.h"

#define CONSTANT(name, value) DATA name(SB)/4, value; GLOBL name(SB), RODATA|NOPTR, $4

CONSTANT(one<>, $1.0)
CONSTANT(two<>, $2.0)
CONSTANT(nearlyOne<>, $0.999999)
CONSTANT(sure<>, $1000000000000.0)
CONSTANT(ln2<>, $0.6931471805599453)
CONSTANT(log2e<>, $1.4426950408889634)
CONSTANT(most<>, $87.0)
CONSTANT(rootHalf<>, $0.7071067811865476)
CONSTANT(over2<>, $0.5)
CONSTANT(over3<>, $0.3333333333333333)
CONSTANT(over5<>, $0.2)
CONSTANT(over6<>, $0.16666666666666666)
CONSTANT(over7<>, $0.14285714285714285)
CONSTANT(over9<>, $0.1111111111111111)
CONSTANT(over24<>, $0.041666666666666664)
CONSTANT(over120<>, $0.008333333333333333)
CONSTANT(over720<>, $0.001388888888888889)

TEXT ·clamp(SB), NOSPLIT, $0-52
	DISPATCH(·clampPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	VBROADCASTSS s+48(FP), Y2
	VBROADCASTSS one<>(SB), Y3
	EACH
	VMULPS  LO(SI), Y2, Y0
	VMULPS  HI(SI), Y2, Y1
	VMINPS  Y3, Y0, Y0
	VMINPS  Y3, Y1, Y1
	VMOVUPS Y0, LO(DI)
	VMOVUPS Y1, HI(DI)
	NEXT
	VZEROUPPER
	RET

// HAZARD writes 1-p as m*2^e, with m near 1. Then log m = 2 atanh s, where
// s = (m-1)/(m+1). Where e is 0, m-1 is taken to be -p, which has lost no digits.
#define HAZARD(at) \
	VMOVUPS     at(SI)(AX*4), Y0;     \
	VSUBPS      Y0, Y6, Y1;           \
	VPSUBD      Y8, Y1, Y2;           \
	VPSRAD      $23, Y2, Y2;          \
	VPSLLD      $23, Y2, Y3;          \
	VPSUBD      Y3, Y1, Y1;           \
	VSUBPS      Y1, Y6, Y1;           \
	VBLENDVPS   Y2, Y1, Y0, Y1;       \
	VSUBPS      Y1, Y7, Y3;           \
	VDIVPS      Y3, Y1, Y1;           \
	VMULPS      Y1, Y1, Y3;           \
	VMOVAPS     Y13, Y4;              \
	VFMADD213PS Y12, Y3, Y4;          \
	VFMADD213PS Y11, Y3, Y4;          \
	VFMADD213PS Y10, Y3, Y4;          \
	VFMADD213PS Y6, Y3, Y4;           \
	VADDPS      Y1, Y1, Y1;           \
	VMULPS      Y4, Y1, Y1;           \
	VCVTDQ2PS   Y2, Y2;               \
	VFNMADD231PS Y9, Y2, Y1;          \
	VCMPPS      $14, Y14, Y0, Y0;     \
	VBLENDVPS   Y0, Y5, Y1, Y1;       \
	VMOVUPS     Y1, at(DI)(AX*4)

TEXT ·hazard(SB), NOSPLIT, $0-48
	DISPATCH(·hazardPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	VBROADCASTSS sure<>(SB), Y5
	VBROADCASTSS one<>(SB), Y6
	VBROADCASTSS two<>(SB), Y7
	VBROADCASTSS rootHalf<>(SB), Y8
	VBROADCASTSS ln2<>(SB), Y9
	VBROADCASTSS over3<>(SB), Y10
	VBROADCASTSS over5<>(SB), Y11
	VBROADCASTSS over7<>(SB), Y12
	VBROADCASTSS over9<>(SB), Y13
	VBROADCASTSS nearlyOne<>(SB), Y14
	EACH
	HAZARD(0)
	HAZARD(32)
	NEXT
	VZEROUPPER
	RET

#define CHANCE_CONSTANTS \
	VBROADCASTSS one<>(SB), Y6;      \
	VBROADCASTSS most<>(SB), Y7;     \
	VBROADCASTSS log2e<>(SB), Y8;    \
	VBROADCASTSS ln2<>(SB), Y9;      \
	VBROADCASTSS over2<>(SB), Y10;   \
	VBROADCASTSS over6<>(SB), Y11;   \
	VBROADCASTSS over24<>(SB), Y12;  \
	VBROADCASTSS over120<>(SB), Y13; \
	VBROADCASTSS over720<>(SB), Y14

// CHANCE turns the hazards in Y0 into chances. With exp(-h) = 2^-n * (1+q), where q comes
// of a series near 0, that is (1 - 2^-n) - 2^-n * q. It overwrites Y1 to Y3.
#define CHANCE \
	VMINPS       Y7, Y0, Y0;  \
	VMULPS       Y8, Y0, Y1;  \
	VCVTPS2DQ    Y1, Y1;      \
	VCVTDQ2PS    Y1, Y2;      \
	VFMSUB231PS  Y9, Y2, Y0;  \
	VPSLLD       $23, Y1, Y1; \
	VPSUBD       Y1, Y6, Y1;  \
	VMOVAPS      Y14, Y3;     \
	VFMADD213PS  Y13, Y0, Y3; \
	VFMADD213PS  Y12, Y0, Y3; \
	VFMADD213PS  Y11, Y0, Y3; \
	VFMADD213PS  Y10, Y0, Y3; \
	VFMADD213PS  Y6, Y0, Y3;  \
	VMULPS       Y1, Y0, Y2;  \
	VSUBPS       Y1, Y6, Y0;  \
	VFNMADD231PS Y2, Y3, Y0

TEXT ·chance(SB), NOSPLIT, $0-48
	DISPATCH(·chancePortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	CHANCE_CONSTANTS
	EACH
	VMOVUPS LO(SI), Y0
	CHANCE
	VMOVUPS Y0, LO(DI)
	VMOVUPS HI(SI), Y0
	CHANCE
	VMOVUPS Y0, HI(DI)
	NEXT
	VZEROUPPER
	RET

TEXT ·mixChances(SB), NOSPLIT, $0-80
	DISPATCH(·mixChancesPortable)
	MOVQ f+0(FP), AX
	MOVQ form_starts(AX), R8
	MOVQ (form_Cells+Cells_Index)(AX), R9
	MOVQ (form_Cells+Cells_Counts+Counts_data)(AX), R10
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), R13
	MOVQ hazards_base+32(FP), SI
	MOVQ trials_base+56(FP), R11
	CHANCE_CONSTANTS

block:
	VXORPS  X4, X4, X4
	VMOVUPS (SI), Y5
	MOVL    (R8), BX
	MOVL    4(R8), CX
	VPTEST  Y5, Y5
	JEQ     store
	CMPQ    BX, CX
	JGE     store

entry:
	MOVWLZX      (R9)(BX*2), DX
	VBROADCASTSS (R11)(DX*4), Y0
	VMULPS       Y5, Y0, Y0
	CHANCE
	MOVQ         BX, DX
	SHLQ         $5, DX
	VFMADD231PS  (R10)(DX*1), Y0, Y4
	INCQ         BX
	CMPQ         BX, CX
	JLT          entry

store:
	VMOVUPS Y4, (DI)
	ADDQ    $32, DI
	ADDQ    $32, SI
	ADDQ    $4, R8
	SUBQ    $8, R13
	JGT     block
	VZEROUPPER
	RET
