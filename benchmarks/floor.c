/* The floor: nanoseconds a symbol for one 8-lane DFA sweep whose table and text stay in the first-level cache. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LANES = 8, LENGTH = 1024, STATES = 64, SYMBOLS = 32, ROUNDS = 50000 };

uint32_t table[STATES * SYMBOLS];
uint8_t text[LANES][LENGTH + 64];
uint16_t states[LENGTH][LANES];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(void) {
    for (int n = 0; n < STATES * SYMBOLS; n++) table[n] = rand() % STATES * SYMBOLS;
    for (int k = 0; k < LANES; k++)
        for (int at = 0; at < LENGTH; at++) text[k][at] = rand() % SYMBOLS;
    double best = 1e18;
    for (int round = 0; round < ROUNDS; round++) {
        uint32_t state[LANES] = {0};
        double start = now();
        for (int at = 0; at < LENGTH; at++)
#pragma GCC unroll 8
            for (int k = 0; k < LANES; k++) states[at][k] = state[k] = table[state[k] + text[k][at]];
        __asm__ volatile("" ::: "memory");
        double taken = now() - start;
        if (taken < best) best = taken;
    }
    printf("%f\n", best / LANES / LENGTH);
}
