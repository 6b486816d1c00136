/* Writes PostgreSQL's values as the protocol's constants. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/int.h"
#include "common/string.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"
#include "utils/timestamp.h"

#include "constant.h"
#include "wire.h"

#define UNIX_EPOCH_MICROS ((POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY)

static bool
put_integer(StringInfo out, int kind, int64 value)
{
	put_uint(out, kind, 1);
	put_uint(out, (uint64) value, 8);
	return true;
}

static bool
put_float(StringInfo out, double value)
{
	put_uint(out, VALUE_FLOAT, 1);
	put_double(out, value);
	return true;
}

/* Writes a time, given in microseconds since 2000. */
static bool
put_time(StringInfo out, int64 micros)
{
	return !TIMESTAMP_NOT_FINITE(micros) && !pg_add_s64_overflow(micros, UNIX_EPOCH_MICROS, &micros) &&
		put_integer(out, VALUE_TIME, micros);
}

/* A model's text is in UTF-8. Converting to that could raise an error, so other text is left to the planner. */
bool
glue_put_text_constant(StringInfo out, const char *text)
{
	if (GetDatabaseEncoding() != PG_UTF8 && !pg_is_ascii(text))
		return false;
	put_uint(out, VALUE_TEXT, 1);
	put_text(out, text);
	return true;
}

static char *
spelling(Oid type, Datum value)
{
	Oid			output;
	bool		varlena;

	getTypeOutputInfo(type, &output, &varlena);
	return OidOutputFunctionCall(output, value);
}

/* Tells whether the protocol has a constant for a value, and if so writes it. */
bool
glue_put_constant(StringInfo out, Oid type, Datum value, bool isnull)
{
	int64		micros;

	if (isnull)
	{
		put_uint(out, VALUE_NULL, 1);
		return true;
	}
	switch (type = getBaseType(type))
	{
		case INT2OID:
			return put_integer(out, VALUE_INT, DatumGetInt16(value));
		case INT4OID:
			return put_integer(out, VALUE_INT, DatumGetInt32(value));
		case INT8OID:
			return put_integer(out, VALUE_INT, DatumGetInt64(value));
		case BOOLOID:
			return put_integer(out, VALUE_BOOL, DatumGetBool(value));
		case FLOAT8OID:
			return put_float(out, DatumGetFloat8(value));
		case FLOAT4OID:			/* the compiler read these from their spelling too */
		case NUMERICOID:
			return put_float(out, strtod(spelling(type, value), NULL));
		case DATEOID:
			return !pg_mul_s64_overflow(DatumGetDateADT(value), USECS_PER_DAY, &micros) && put_time(out, micros);
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return put_time(out, DatumGetTimestamp(value));
		case TEXTOID:
		case VARCHAROID:
			return glue_put_text_constant(out, TextDatumGetCString(value));
		case BPCHAROID:			/* comparisons ignore the padding, and the compiler dropped it */
			return glue_put_text_constant(out, TextDatumGetCString(DirectFunctionCall1(rtrim1, value)));
		default:
			return (type == UUIDOID || type_is_enum(type)) && glue_put_text_constant(out, spelling(type, value));
	}
}

/* Tells whether a model, which compares text by its bytes, agrees on the equality or the order of a type's values. */
bool
glue_compares_alike(Oid type, Oid collation, bool ordered)
{
	if (OidIsValid(collation))
		return lc_collate_is_c(collation) || (!ordered && get_collation_isdeterministic(collation));
	return !ordered || (type != ANYENUMOID && !type_is_enum(type));
}
