/* Growing vectors, and a chained hash table whose keys are rows of numbers. */

#include "vm.h"

enum { NEXT, HASH, LENGTH, KEY }; /* an entry: these, then the key, then its payload */
enum { NONE = -1 };

void abandon(VM *vm, int failure) {
    vm->failure = failure;
    longjmp(vm->escape, 1);
}

void *grown(VM *vm, void *items, int32_t *room, int64_t needed, size_t item_size) {
    int64_t ample = 2 * needed + 16;
    int fits = ample <= INT32_MAX && (uint64_t)ample <= SIZE_MAX / item_size;
    void *larger = fits ? realloc(items, (size_t)ample * item_size) : NULL;
    if (!larger) {
        PyErr_NoMemory();
        abandon(vm, PYTHON_ERROR);
    }
    *room = (int32_t)ample;
    return larger;
}

static int32_t hash_of(const Row *key) {
    uint64_t hash = 0;
    for (int32_t n = 0; n < key->size; n++) hash = (hash ^ (uint32_t)key->items[n]) * 0x9E3779B97F4A7C15u + (hash >> 29);
    return (int32_t)(hash >> 33);
}

static int32_t *bucket(const Table *table, int32_t hash) {
    return &table->buckets.items[hash & (table->buckets.size - 1)];
}

static void chain(Table *table, int32_t start) {
    int32_t *entry = &table->entries.items[start], *head = bucket(table, entry[HASH]);
    entry[NEXT] = *head;
    *head = start;
}

/* Where the key's payload lies in `entries`, or 0. */
int32_t table_find(const Table *table, const Row *key) {
    if (!table->starts.size) return 0;
    int32_t hash = hash_of(key);
    for (int32_t start = *bucket(table, hash); start != NONE; start = table->entries.items[start + NEXT]) {
        const int32_t *entry = &table->entries.items[start];
        if (entry[HASH] != hash || entry[LENGTH] != key->size) continue;
        int32_t same = 0;
        while (same < key->size && entry[KEY + same] == key->items[same]) same++;
        if (same == key->size) return start + KEY + key->size;
    }
    return 0;
}

/* Adds a new key with room for `payload` numbers, and says where those lie in `entries`. */
int32_t table_add(VM *vm, Table *table, const Row *key, int32_t payload) {
    RESERVE(vm, table->entries, KEY + key->size + payload);
    RESERVE(vm, table->starts, 1);
    if (table->starts.size >= table->buckets.size / 2) {
        int32_t more = table->buckets.size ? table->buckets.size : 256;
        RESERVE(vm, table->buckets, more);
        table->buckets.size += more;
        for (int32_t n = 0; n < table->buckets.size; n++) table->buckets.items[n] = NONE;
        for (int32_t n = 0; n < table->starts.size; n++) chain(table, table->starts.items[n]);
    }
    int32_t start = table->entries.size, *entry = &table->entries.items[start];
    entry[HASH] = hash_of(key);
    entry[LENGTH] = key->size;
    memcpy(entry + KEY, key->items, (size_t)key->size * sizeof *entry);
    table->entries.size += KEY + key->size + payload;
    table->starts.items[table->starts.size++] = start;
    chain(table, start);
    return start + KEY + key->size;
}

/* Keeps the oldest `count` entries. The newest is always the head of its chain. */
void table_truncate(Table *table, int32_t count) {
    while (table->starts.size > count) {
        table->entries.size = table->starts.items[--table->starts.size];
        const int32_t *entry = &table->entries.items[table->entries.size];
        *bucket(table, entry[HASH]) = entry[NEXT];
    }
}
