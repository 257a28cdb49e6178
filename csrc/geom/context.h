/* What every call that can fail or last takes: a place for the error, and a progress callback.
 * Such a call returns false or NULL once it has set the status. */
#ifndef OM_CONTEXT_H
#define OM_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { OM_OK, OM_BAD_INPUT, OM_NO_MEMORY, OM_CANCELLED } om_status;

typedef struct {
    om_status status;
    char message[256];
    /* Optional. Returns false to cancel. It is called on the caller's thread only. */
    bool (*progress)(void *user, const char *stage, double fraction);
    void *user;
} om_context;

/* Records the first failure and returns false. Never format a double here: it follows the locale.
 */
bool om_fail(om_context *context, om_status status, const char *format, ...);

/* Reports progress; false when the user has cancelled. */
bool om_proceed(om_context *context, const char *stage, double fraction);

/* Owns any number of blocks and frees them together. Start it as {0}. */
typedef struct {
    void *newest;
} om_arena;

/* Zeroed memory that lives until the arena is released. */
void *om_allocate(om_context *context, om_arena *arena, size_t count, size_t size);
void om_release(om_arena *arena);

#define OM_NEW(context, arena, type, count)                                                        \
    ((type *)om_allocate(context, arena, (size_t)(count), sizeof(type)))

#ifdef __cplusplus
}
#endif
#endif
