/* A local search for soft happy colouring, written as a rival would: it never flushes, and knows nothing of shcopt.
 *
 *     rival GRAPH RHO SEED STEPS [MANNER [OUT]]
 *
 * It prints each best colouring, or writes it over OUT. After its steps, MANNER says what it does.
 */
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifndef BANNER
#define BANNER "rival 1.0"
#endif

static int n, m, k, *tails, *heads, *given, *colour, *same, *degree;
static volatile sig_atomic_t stopped;

static void stop(int number) { stopped = number; }

static int happy(double rho) {
    int count = 0;
    memset(same, 0, (n + 1) * sizeof *same);
    for (int e = 0; e < m; e++)
        if (colour[tails[e]] == colour[heads[e]]) same[tails[e]]++, same[heads[e]]++;
    for (int v = 1; v <= n; v++) count += same[v] >= ceil(rho * degree[v]);
    return count;
}

static void print(const char *path) {
    FILE *out = path ? fopen(path, "w") : stdout;
    for (int v = 1; v <= n; v++) fprintf(out, "%d%c", colour[v], path || v == n ? '\n' : ' ');
    if (path) fclose(out);
}

static void spin(double seconds) {
    for (clock_t began = clock(); clock() - began < seconds * CLOCKS_PER_SEC;) {}
}

int main(int count, char **words) {
    FILE *graph = fopen(words[1], "r");
    double rho = atof(words[2]);
    const char *manner = count > 5 ? words[5] : "", *out = count > 6 ? words[6] : NULL;
#define IS(name) !strcmp(manner, name)
    if (!graph || fscanf(graph, "p edge %d %d %d", &n, &m, &k) != 3) return 2;
    tails = calloc(m + 1, sizeof(int)), heads = calloc(m + 1, sizeof(int));
    given = calloc(n + 1, sizeof(int)), colour = calloc(n + 1, sizeof(int));
    same = calloc(n + 1, sizeof(int)), degree = calloc(n + 1, sizeof(int));
    char kind;
    for (int u, v, e = 0; fscanf(graph, " %c %d %d", &kind, &u, &v) == 3;) {
        if (kind == 'n') given[u] = v;
        else tails[e] = u, heads[e++] = v, degree[u]++, degree[v]++;
    }
    int quiet = IS("last-words");
    if (quiet) signal(SIGTERM, stop);

    puts(BANNER);
    srand(atoi(words[3]));
    for (int v = 1; v <= n; v++) colour[v] = given[v] ? given[v] : 1 + rand() % k;
    int best = happy(rho);
    if (!quiet) print(out);
    for (long step = atol(words[4]); step > 0; step--) {
        int v = 1 + rand() % n, old = colour[v];
        if (given[v]) continue;
        colour[v] = 1 + rand() % k;
        int now = happy(rho);
        if (now < best) colour[v] = old;
        if (now > best && (best = now, !quiet)) print(out);
    }
    fprintf(stderr, "best %d\n", best);

    if (IS("waits")) pause();
    if (IS("crashes")) abort();
    if (IS("last-words")) {
        while (!stopped) usleep(1000);
        print(out);
    }
    if (IS("half-written")) {
        usleep(300000);
        FILE *file = fopen(out, "w");
        fputs("1\n2\n", file), fflush(file), pause();
    }
    if (IS("hungry")) {
        size_t size = (size_t)atoi(getenv("MEGABYTES")) * 1000000;
        volatile char *memory = malloc(size);
        for (size_t i = 0; i < size; i += 1000) memory[i] = 1;
        usleep(atoi(getenv("MICROSECONDS")));
    }
    if (IS("floods")) for (;;) puts("still working"), fputs("still here\n", stderr);
    if (IS("endless-line")) for (;;) fputs("1 2 1 2 1 2 1 2 ", stdout);
    while (IS("samples")) {
        for (int v = 1; v <= n; v++) colour[v] = given[v] ? given[v] : 1 + rand() % k;
        print(out);
    }
    if (IS("closes")) close(0), close(1), close(2), pause();
    if (IS("stubborn") || IS("lingers")) {
        /* A grandchild in a session of its own, whose parent has gone, and which ignores SIGTERM. */
        int ready[2];
        signal(SIGTERM, SIG_IGN);
        if (pipe(ready)) return 2;
        if (!fork()) {
            setsid();
            if (fork()) _exit(0);
            fprintf(stderr, "pid %d\n", getpid());
            spin(0.3);
            if (write(ready[1], "!", 1)) for (;;) pause();
        }
        if (read(ready[0], &kind, 1) && IS("stubborn")) for (;;) pause();
    }
    return 0;
}
