// DISPATCH leaves for the portable twin on a processor without AVX2.
#define DISPATCH(portable) \
	CMPB ·useAVX2(SB), $0; \
	JNE  2(PC);            \
	JMP  portable(SB)

// EACH and NEXT run AX over the multiples of Lanes below CX.
#define EACH \
	XORL  AX, AX; \
	TESTQ CX, CX; \
	JEQ   done;   \
	PCALIGN $32;  \
loop:

#define NEXT \
	ADDQ $16, AX; \
	CMPQ AX, CX;  \
	JLT  loop;    \
done:

// LO and HI are the halves of the sixteen elements at AX.
#define LO(base) (base)(AX*4)
#define HI(base) 32(base)(AX*4)

// INTERLEAVE loads the permutation 0 4 1 5 2 6 3 7 into Y7. It restores the
// order after two steps that work within each half of a register.
#define INTERLEAVE \
	MOVQ      $0x0703060205010400, AX; \
	VMOVQ     AX, X7;                  \
	VPMOVZXBD X7, Y7

// SUM_LANES adds up Y0 in its first element. It overwrites X1.
#define SUM_LANES \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVHLPS     X0, X0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVSHDUP    X0, X1;     \
	VADDSS       X1, X0, X0
