/* The socket, and every way in which it can fail. */
#ifndef GLUE_CLIENT_H
#define GLUE_CLIENT_H

#include "lib/stringinfo.h"

/* Settings */
typedef struct GlueMessage
{
	int			kind;
	StringInfoData body;
	int			old_size;		/* of the start of it that is a message of version 1, or 0 */
} GlueMessage;

extern char *glue_socket;
extern int	glue_retry_after;

extern bool glue_available(void);
extern int	glue_exchange(const GlueMessage *message, StringInfo reply, double *wait_left);
extern void glue_report_failure(const char *cause);
extern void glue_report_success(void);

#endif
