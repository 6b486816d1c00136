//go:build !purego

#include "textflag.h"
#include "vector_amd64.h"

// NONZERO32 sets out to one bit for each of 32 floats. Predicate 4 is "not equal".
#define NONZERO32(offset, out) \
	VCMPPS    $4, (offset)(SI), Y6, Y0;    \
	VCMPPS    $4, (offset+32)(SI), Y6, Y1; \
	VCMPPS    $4, (offset+64)(SI), Y6, Y2; \
	VCMPPS    $4, (offset+96)(SI), Y6, Y3; \
	VPACKSSDW Y1, Y0, Y0;                  \
	VPACKSSDW Y3, Y2, Y2;                  \
	VPACKSSWB Y2, Y0, Y0;                  \
	VPERMD    Y0, Y7, Y0;                  \
	VPMOVMSKB Y0, out

// WITHIN32 sets out to one bit for each of 32 codes: code-Y6 <= Y7, unsigned.
#define WITHIN32(offset, out) \
	VMOVDQU   (offset)(SI), Y0;    \
	VMOVDQU   (offset+32)(SI), Y1; \
	VPSUBW    Y6, Y0, Y0;          \
	VPSUBW    Y6, Y1, Y1;          \
	VPMAXUW   Y7, Y0, Y0;          \
	VPMAXUW   Y7, Y1, Y1;          \
	VPCMPEQW  Y7, Y0, Y0;          \
	VPCMPEQW  Y7, Y1, Y1;          \
	VPACKSSWB Y1, Y0, Y0;          \
	VPERMQ    $0xd8, Y0, Y0;       \
	VPMOVMSKB Y0, out

TEXT ·nonZero(SB), NOSPLIT, $0-56
	DISPATCH(·nonZeroPortable)
	MOVQ   mask_base+0(FP), DI
	MOVQ   a_base+24(FP), SI
	MOVQ   a_len+32(FP), CX
	XORL   BX, BX
	VXORPS X6, X6, X6
	INTERLEAVE
	CMPQ   CX, $64
	JLT    tail

word:
	NONZERO32(0, AX)
	NONZERO32(128, DX)
	SHLQ    $32, DX
	ORQ     DX, AX
	MOVQ    AX, (DI)
	POPCNTQ AX, AX
	ADDQ    AX, BX
	ADDQ    $256, SI
	ADDQ    $8, DI
	SUBQ    $64, CX
	CMPQ    CX, $64
	JGE     word

tail:
	TESTQ CX, CX
	JEQ   done
	XORL  AX, AX

	// The last, partial word is built from its end, a byte at a time.
part:
	VCMPPS    $4, -32(SI)(CX*4), Y6, Y0
	VMOVMSKPS Y0, DX
	SHLQ      $8, AX
	ORQ       DX, AX
	SUBQ      $8, CX
	JNE       part
	MOVQ      AX, (DI)
	POPCNTQ   AX, AX
	ADDQ      AX, BX

done:
	MOVQ BX, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·maskRange(SB), NOSPLIT, $0-52
	DISPATCH(·maskRangePortable)
	MOVQ         mask_base+0(FP), DI
	MOVQ         mask_len+8(FP), CX
	MOVQ         codes_base+24(FP), SI
	MOVWLZX      lo+48(FP), AX
	MOVWLZX      span+50(FP), DX
	VMOVD        AX, X6
	VMOVD        DX, X7
	VPBROADCASTW X6, Y6
	VPBROADCASTW X7, Y7
	TESTQ        CX, CX
	JEQ          done

word:
	WITHIN32(0, AX)
	WITHIN32(64, DX)
	SHLQ $32, DX
	ORQ  DX, AX
	ORQ  AX, (DI)
	ADDQ $128, SI
	ADDQ $8, DI
	DECQ CX
	JNE  word

done:
	VZEROUPPER
	RET

TEXT ·maskAnd(SB), NOSPLIT, $0-48
	DISPATCH(·maskAndPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI

four:
	CMPQ    CX, $4
	JLT     one
	SUBQ    $4, CX
	VMOVDQU (SI)(CX*8), Y0
	VPAND   (DI)(CX*8), Y0, Y0
	VMOVDQU Y0, (DI)(CX*8)
	JMP     four

one:
	DECQ CX
	JLT  done
	MOVQ (SI)(CX*8), AX
	ANDQ AX, (DI)(CX*8)
	JMP  one

done:
	VZEROUPPER
	RET
