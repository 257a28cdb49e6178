#include "geom/parallel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

enum { BATCH = 32, MOST_HELPERS = 7 };

typedef struct {
    void (*job)(void *data, int index);
    void *data;
    int count;
    atomic_int next;
} work_queue;

static bool run_batch(work_queue *queue)
{
    int first = atomic_fetch_add(&queue->next, BATCH);
    for (int i = first; i < first + BATCH && i < queue->count; i++)
        queue->job(queue->data, i);
    return first + BATCH < queue->count;
}

static void *help(void *queue)
{
    while (run_batch(queue)) {
    }
    return NULL;
}

bool om_parallel_for(om_context *context, const char *stage, int count,
                     void (*job)(void *data, int index), void *data)
{
    work_queue queue = {job, data, count, 0};
    pthread_t helpers[MOST_HELPERS];
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    int started = 0;
    while (started < MOST_HELPERS && started + 1 < cores && (started + 1) * BATCH < count &&
           pthread_create(&helpers[started], NULL, help, &queue) == 0)
        started++;
    while (run_batch(&queue))
        if (!om_proceed(context, stage, atomic_load(&queue.next) / (double)count))
            atomic_store(&queue.next, count);
    for (int i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    return context->status == OM_OK;
}
