/* The numbers and the encodings of docs/protocol.md. */
#ifndef GLUE_WIRE_H
#define GLUE_WIRE_H

#include "lib/stringinfo.h"

#define WIRE_MAGIC "GLUE"
#define WIRE_VERSION 2
#define WIRE_HEADER_SIZE 12
#define WIRE_MAX_REPLY (2 << 20)
#define WIRE_MAX_DEPTH 64
#define WIRE_UNSTATED (-1.0)

enum { FRAME_REQUEST, FRAME_REPLY, FRAME_REFUSAL, FRAME_SURVEY };
enum { KIND_LEFT, KIND_FULL, KIND_SEMI, KIND_ANTI };
enum { COND_OPAQUE, COND_COMPARE, COND_IN, COND_IS_NULL, COND_PREFIX, COND_COLUMNS, COND_AND, COND_OR, COND_NOT };
enum { OP_EQ, OP_NE, OP_LT, OP_LE, OP_GT, OP_GE };
enum { VALUE_NULL, VALUE_INT, VALUE_FLOAT, VALUE_BOOL, VALUE_TIME, VALUE_TEXT };

static inline void
store_uint(char *at, uint64 value, int size)
{
	for (int i = 0; i < size; i++)
		at[i] = (char) (value >> 8 * i);
}

static inline void
put_uint(StringInfo out, uint64 value, int size)
{
	char		bytes[8];

	store_uint(bytes, value, size);
	appendBinaryStringInfo(out, bytes, size);
}

static inline void
put_double(StringInfo out, double value)
{
	uint64		bits;

	memcpy(&bits, &value, sizeof bits);
	put_uint(out, bits, 8);
}

static inline void
put_text(StringInfo out, const char *text)
{
	put_uint(out, strlen(text), 4);
	appendStringInfoString(out, text);
}

/* A list whose length is known only once it is written. */
typedef struct WireList
{
	StringInfo	out;
	int			start;
	uint32		length;
} WireList;

static inline WireList
begin_list(StringInfo out)
{
	WireList	list = {out, out->len, 0};

	put_uint(out, 0, 4);
	return list;
}

static inline void
count_item(WireList *list)
{
	store_uint(list->out->data + list->start, ++list->length, 4);
}

/* Reads at the cursor. Past the end it reads zeros, and the cursor passes in->len. */
static inline uint64
take_uint(StringInfo in, int size)
{
	uint64		value = 0;

	for (int i = 0; i < size; i++, in->cursor++)
		if (in->cursor < in->len)
			value |= (uint64) (unsigned char) in->data[in->cursor] << 8 * i;
	return value;
}

/* Returns NULL for a text that passes the end. */
static inline char *
take_text(StringInfo in)
{
	uint64		size = take_uint(in, 4);

	if (in->cursor > in->len || size > (uint64) (in->len - in->cursor))
		return NULL;
	in->cursor += (int) size;
	return pnstrdup(in->data + in->cursor - size, size);
}

static inline double
take_double(StringInfo in)
{
	uint64		bits = take_uint(in, 8);
	double		value;

	memcpy(&value, &bits, sizeof value);
	return value;
}

#endif
