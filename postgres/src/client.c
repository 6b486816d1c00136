/*
 * A backend's connection to the server. No failure here is an error: it is
 * logged once, and the planner keeps its own estimates.
 */
#include "postgres.h"

#include <math.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/string.h"
#include "miscadmin.h"
#include "portability/instr_time.h"
#include "storage/fd.h"
#include "utils/wait_event.h"

#include "client.h"
#include "wire.h"

/* A signal ends a poll at once; this bounds the delay of one that came just before it. */
#define POLL_SLICE_MS 20

/* A server that knew only version 1 is offered the present one again after this long. */
#define OLD_SERVER_MS 60000

char	   *glue_socket;
int			glue_retry_after;

static int	connection = -1;
static char path[MAXPGPATH];	/* the glue.socket that this file's state is about */
static bool unanswered;			/* a query was cancelled while it waited */
static bool logged;				/* a failure, and nothing has worked since */
static double failed_at;
static double old_until;		/* the server is spoken to in version 1 */

/* What an attempt at one exchange came to. */
typedef struct Attempt
{
	double		deadline;
	const char *failure;		/* NULL while all is well */
	int			version;		/* of the frame that is sent, and then of the answer */
	bool		dropped;		/* the failure is that the server had closed the connection */
	bool		refused;
} Attempt;

static double
now_ms(void)
{
	instr_time	now;

	INSTR_TIME_SET_CURRENT(now);
	return INSTR_TIME_GET_MILLISEC(now);
}

static void
disconnect(void)
{
	if (connection >= 0)
	{
		close(connection);
		ReleaseExternalFD();
	}
	connection = -1;
	unanswered = false;
}

/* Returns why it could not, or NULL. */
static const char *
connect_to_server(void)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};

	if (strlcpy(address.sun_path, path, sizeof address.sun_path) >= sizeof address.sun_path)
		return "the path is too long for a socket";
	if (!AcquireExternalFD())
		return "too many files are open";
	connection = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (connection < 0)
		ReleaseExternalFD();
	if (connection < 0 || connect(connection, (struct sockaddr *) &address, sizeof address) < 0)
		return psprintf("cannot connect: %m");
	return NULL;
}

static void
await(Attempt *attempt, short event)
{
	struct pollfd watched = {.fd = connection, .events = event};
	int			ready = 0;

	while (ready <= 0 && attempt->failure == NULL)
	{
		double		left = attempt->deadline - now_ms();

		CHECK_FOR_INTERRUPTS();
		pgstat_report_wait_start(PG_WAIT_EXTENSION);
		ready = poll(&watched, 1, (int) ceil(Min(Max(left, 0), POLL_SLICE_MS)));
		pgstat_report_wait_end();
		if (left <= 0)
			attempt->failure = "no answer within glue.timeout";
	}
}

/* Sends, for POLLOUT, or receives, for POLLIN, exactly size bytes. */
static void
transfer(Attempt *attempt, short event, char *bytes, size_t size)
{
	while (size > 0 && attempt->failure == NULL)
	{
		ssize_t		moved = event == POLLOUT ? send(connection, bytes, size, MSG_NOSIGNAL) : recv(connection, bytes, size, 0);

		if (moved > 0)
		{
			bytes += moved;
			size -= moved;
		}
		else if (moved < 0 && (errno == EAGAIN || errno == EINTR))
			await(attempt, event);
		else
		{
			attempt->dropped = moved == 0 || errno == EPIPE || errno == ECONNRESET;
			attempt->failure = attempt->dropped ? "the server closed the connection" : psprintf("%m");
		}
	}
}

static void
send_message(Attempt *attempt, const GlueMessage *message)
{
	int			size = attempt->version == 1 ? message->old_size : message->body.len;
	StringInfoData frame;

	initStringInfo(&frame);
	appendStringInfoString(&frame, WIRE_MAGIC);
	put_uint(&frame, attempt->version, 2);
	put_uint(&frame, message->kind, 2);
	put_uint(&frame, size, 4);
	appendBinaryStringInfo(&frame, message->body.data, size);
	transfer(attempt, POLLOUT, frame.data, frame.len);
	pfree(frame.data);

	/* A server that hung up may have left a refusal to read. */
	if (attempt->dropped)
		*attempt = (Attempt) {.deadline = attempt->deadline, .version = attempt->version};
}

static void
receive_reply(Attempt *attempt, StringInfo body)
{
	char		bytes[WIRE_HEADER_SIZE] = {0};
	StringInfoData header = {.data = bytes, .len = sizeof bytes, .cursor = strlen(WIRE_MAGIC)};

	transfer(attempt, POLLIN, bytes, sizeof bytes);
	if (attempt->failure != NULL)
		return;

	uint64		version = take_uint(&header, 2);
	uint64		kind = take_uint(&header, 2);
	uint64		size = take_uint(&header, 4);

	if (memcmp(bytes, WIRE_MAGIC, strlen(WIRE_MAGIC)) != 0 || version < 1 || version > (uint64) attempt->version ||
		(kind != FRAME_REPLY && kind != FRAME_REFUSAL) || size > WIRE_MAX_REPLY)
	{
		attempt->failure = "the answer is not in a known version of the protocol";
		return;
	}
	attempt->version = (int) version;
	resetStringInfo(body);
	enlargeStringInfo(body, (int) size);
	transfer(attempt, POLLIN, body->data, size);
	body->len = (int) size;
	body->data[size] = '\0';
	if (attempt->failure == NULL && kind == FRAME_REFUSAL)
	{
		attempt->refused = true;
		pg_clean_ascii(body->data);
		attempt->failure = psprintf("the server refused: %.300s", body->data);
	}
}

static Attempt
try_exchange(const GlueMessage *message, StringInfo reply, double deadline, int version)
{
	Attempt		attempt = {.deadline = deadline, .version = version};

	if (connection < 0)
		attempt.failure = connect_to_server();
	unanswered = true;
	send_message(&attempt, message);
	receive_reply(&attempt, reply);
	unanswered = false;
	return attempt;
}

/* Tells whether the server is worth asking, which for a while after a failure it is not. */
bool
glue_available(void)
{
	if (strncmp(path, glue_socket, sizeof path - 1) != 0)
	{
		disconnect();
		strlcpy(path, glue_socket, sizeof path);
		old_until = 0;
		glue_report_success();
	}
	return !logged || now_ms() - failed_at >= glue_retry_after;
}

/*
 * Sends a message and receives a reply's body, and takes the time off *wait_left.
 * Returns the reply's version, or 0 for a failure.
 */
int
glue_exchange(const GlueMessage *message, StringInfo reply, double *wait_left)
{
	double		start = now_ms();
	double		deadline = start + *wait_left;
	int			version = start < old_until ? 1 : WIRE_VERSION;

	if (unanswered)
		disconnect();

	bool		reused = connection >= 0;
	Attempt		attempt = try_exchange(message, reply, deadline, version);

	if (attempt.dropped && reused)	/* it was idle for too long, or the server was restarted */
	{
		disconnect();
		old_until = 0;
		attempt = try_exchange(message, reply, deadline, version = WIRE_VERSION);
	}
	if (attempt.refused && attempt.version < version && message->old_size > 0)
	{
		disconnect();
		attempt = try_exchange(message, reply, deadline, 1);
		old_until = attempt.failure == NULL ? start + OLD_SERVER_MS : 0;
	}
	*wait_left = deadline - now_ms();
	if (attempt.failure != NULL)
		glue_report_failure(attempt.failure);
	return attempt.failure == NULL ? attempt.version : 0;
}

void
glue_report_failure(const char *cause)
{
	disconnect();
	if (!logged)
		ereport(LOG_SERVER_ONLY,
				(errmsg("glue: using native estimates: %s: %s", path, cause), errhidestmt(true), errhidecontext(true)));
	logged = true;
	failed_at = now_ms();
}

void
glue_report_success(void)
{
	logged = false;
}
