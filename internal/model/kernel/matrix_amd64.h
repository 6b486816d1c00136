// The products of matrix_amd64.s, for one width of a count.

// The lines of panels are filled to a multiple of four entries.
TEXT SWEEP_PANELS(SB), NOSPLIT, $0-104
	ARGUMENTS
	MOVQ by_base+80(FP), R15
	EACH_BLOCK
	VXORPS X1, X1, X1
	VXORPS X2, X2, X2
	VXORPS X3, X3, X3

entry:
	INPUTS((R9)(BX*2), Y4, Y5)
	INPUTS(4(R9)(BX*2), Y6, Y7)
	LOAD(0, Y8)
	LOAD(1, Y9)
	LOAD(2, Y10)
	LOAD(3, Y11)
	VFMADD231PS Y8, Y4, Y0
	VFMADD231PS Y9, Y5, Y1
	VFMADD231PS Y10, Y6, Y2
	VFMADD231PS Y11, Y7, Y3
	ADDQ        $(32<<SHIFT), R14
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
TEXT SWEEP_SLOTS(SB), NOSPLIT, $0-104
	ARGUMENTS
	MOVQ by_base+80(FP), R15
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
	LOAD(0, Y2)
	VFMADD231PS Y2, Y1, Y0
	ADDQ        $(8<<SHIFT), R14
	ADDQ        $16, BX
	CMPQ        BX, CX
	JLT         entry
	STORE_BLOCK
	VZEROUPPER
	RET

// This alone writes where the matrix says. The index is checked again, since a
// mapped file can be overwritten after it was checked.
TEXT PUSH_STRIPS(SB), NOSPLIT, $0-104
	ARGUMENTS
	EACH_BIT
	STRIP
	VBROADCASTSS (SI)(AX*4), Y1
	MOVQ         dst_len+16(FP), AX
	SUBQ         $8, AX

entry:
	MOVWLZX     (R9)(BX*2), DX
	CMPQ        DX, AX
	JHI         done
	LOAD(0, Y0)
	VFMADD213PS (DI)(DX*4), Y1, Y0
	VMOVUPS     Y0, (DI)(DX*4)
	ADDQ        $(8<<SHIFT), R14
	INCQ        BX
	CMPQ        BX, CX
	JLT         entry
	JMP         bit

done:
	VZEROUPPER
	RET

TEXT PULL_STRIPS(SB), NOSPLIT, $0-104
	ARGUMENTS
	EACH_BIT
	STRIP
	VXORPS X0, X0, X0

entry:
	MOVWLZX (R9)(BX*2), DX
	LOAD(0, Y1)
	VMULPS  (SI)(DX*4), Y1, Y1
	VADDPS  Y1, Y0, Y0
	ADDQ    $(8<<SHIFT), R14
	INCQ    BX
	CMPQ    BX, CX
	JLT     entry
	SUM_LANES
	VMOVSS  X0, (DI)(AX*4)
	JMP     bit

done:
	VZEROUPPER
	RET

#undef SHIFT
#undef LOAD
#undef SWEEP_PANELS
#undef SWEEP_SLOTS
#undef PUSH_STRIPS
#undef PULL_STRIPS
