/* The socket, and every way in which it can fail. */
#ifndef GLUE_CLIENT_H
#define GLUE_CLIENT_H

#include "lib/stringinfo.h"

/* Settings */
extern char *glue_socket;
extern int	glue_retry_after;

extern bool glue_available(void);
extern bool glue_exchange(const StringInfoData *request, StringInfo reply, double *wait_left);
extern void glue_report_failure(const char *cause);
extern void glue_report_success(void);

#endif
