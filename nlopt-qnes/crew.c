#include "crew.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

/* An objective that runs on the main thread should run on ours. This is a main thread's stack on
 * Linux and macOS, whereas other threads get 512 KB on macOS and 128 KB with musl. */
static const size_t LEAST_STACK = (size_t)8 << 20;

struct crew {
    crew_task task;
    void *data;

    pthread_mutex_t lock; /* of the members below */
    pthread_cond_t work_arrived, work_done;
    size_t count, started, finished;
    bool dismissed;

    unsigned helper_count;
    pthread_t helpers[];
};

/* The lock is held before and after. */
static void do_next_task(crew *team)
{
    const size_t index = team->started++;
    pthread_mutex_unlock(&team->lock);
    team->task(team->data, index);
    pthread_mutex_lock(&team->lock);
    if (++team->finished == team->count)
        pthread_cond_signal(&team->work_done);
}

static void *help(void *argument)
{
    crew *team = argument;
    pthread_mutex_lock(&team->lock);
    while (!team->dismissed) {
        if (team->started < team->count)
            do_next_task(team);
        else
            pthread_cond_wait(&team->work_arrived, &team->lock);
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

static void start_helpers(crew *team, unsigned wanted)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return;
    size_t stack = 0;
    pthread_attr_getstacksize(&attributes, &stack);
    if (stack < LEAST_STACK)
        pthread_attr_setstacksize(&attributes, LEAST_STACK);
    while (team->helper_count < wanted &&
           pthread_create(&team->helpers[team->helper_count], &attributes, help, team) == 0)
        team->helper_count++;
    pthread_attr_destroy(&attributes);
}

crew *nlopt_qnes_start_crew(unsigned size, crew_task task, void *data)
{
    crew *team = malloc(sizeof *team + size * sizeof(pthread_t));
    if (!team)
        return NULL;
    *team = (crew){.task = task,
                   .data = data,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .work_arrived = PTHREAD_COND_INITIALIZER,
                   .work_done = PTHREAD_COND_INITIALIZER};
    start_helpers(team, size - 1);
    return team;
}

void nlopt_qnes_share_out(crew *team, size_t count)
{
    pthread_mutex_lock(&team->lock);
    team->count = count;
    team->started = team->finished = 0;
    pthread_cond_broadcast(&team->work_arrived);
    while (team->started < count)
        do_next_task(team);
    while (team->finished < count)
        pthread_cond_wait(&team->work_done, &team->lock);
    pthread_mutex_unlock(&team->lock);
}

void nlopt_qnes_dismiss_crew(crew *team)
{
    if (!team)
        return;
    pthread_mutex_lock(&team->lock);
    team->dismissed = true;
    pthread_cond_broadcast(&team->work_arrived);
    pthread_mutex_unlock(&team->lock);
    for (unsigned i = 0; i < team->helper_count; i++)
        pthread_join(team->helpers[i], NULL);
    pthread_cond_destroy(&team->work_done);
    pthread_cond_destroy(&team->work_arrived);
    pthread_mutex_destroy(&team->lock);
    free(team);
}
