/* The native matcher: a backtracking machine for the bytecode that bytecode.py writes and documents.
 *
 *   table.c    a hash table of rows of numbers
 *   oracle.c   what only Python knows (who is in a set, what a function gives), asked once and remembered
 *   match.c    one pattern at one place: matcher.py in C
 *   scan.c     one rule across a word: scanner.py in C
 *   module.c   the type that Python sees
 *
 * Nothing recurses, so no rule or word can overflow the C stack. The bytecode is trusted: it is made from the IR
 * in the same process, and is never read from a file. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { FAIL, READ, PEEK, RUN, SAME, FORK, JUMP, JOIN, ENTER, CUT, BACK, TO_MARK, NOTE, CLEAR, BIND, EDIT, CALL, LOOP,
       AGAIN, ACCEPT, WRITE, COPY, COMPUTE, DRAW, DONE };
enum { FORWARD, ONCE, BACKWARD, BACKWARD_STAYING };
enum { RESUME_AFTER, RESUME_START, RESUME_LENGTH };
/* Why a word is abandoned. Higher numbers are the oracle's own. */
enum { PYTHON_ERROR, ENDLESS, OVERGROWN, UNBOUND };
enum { UNKNOWN, NO, YES, KNOWN = 0x80 };

#define VECTOR(Item) struct { Item *items; int32_t size, room; }
#define RESERVE(vm, vector, more) \
    ((more) > (vector).room - (vector).size \
         ? (void)((vector).items = grown(vm, (vector).items, &(vector).room, (int64_t)(vector).size + (more), sizeof *(vector).items)) \
         : (void)0)
#define PUSH(vm, vector, item) (RESERVE(vm, vector, 1), (vector).items[(vector).size] = (item), (void)(vector).size++)

typedef VECTOR(int32_t) Row;
typedef VECTOR(uint8_t) Verdicts;

/* Entries can be taken out again, but only the newest first. */
typedef struct { Row buckets, starts, entries; } Table;

/* What a slot holds. With `extent` 0, a position or a count, or, for a variable, nothing. With ANSWER, the place of
 * a function's answer in `calls`. Otherwise the `extent - 1` symbols of the word from `number` on. */
typedef struct { int32_t number, extent; } Value;
enum { ANSWER = -1 };
typedef struct { int32_t id, length, symbols[]; } Answer; /* id 0 is None, and a negative one fails the word */

typedef struct { int32_t slot; Value was; } Undo;
typedef struct { int32_t target, at, undos, edits, tried, fence; } Frame; /* a way not yet taken */
typedef struct { int32_t start, end, output, reread; } Edit;
typedef struct { int32_t end, resume, skip; } Match;

typedef struct {
    int32_t *code;
    int32_t slots, entry, unless, scan, final_gap, mirrored;
    int32_t mark_needed; /* from this address on, the mark makes no difference */
    int32_t has_proviso; /* whether a group's fate can depend on where it began */
    /* In `code` lie unions of sets, each with a member in any word that the rule matches. With `has_first`, the first
     * of them holds the symbol at the cursor. */
    int32_t filters, filter_count, has_first;
    Verdicts passed; /* by symbol: UNKNOWN; or a bit for each union that holds it, and KNOWN */
} Rule;

/* A gap buffer, so that a rewrite costs its own length and not the word's. */
typedef struct { Row symbols; int32_t length, gap, gap_size; } Word;

/* Draws come from `state`, unless `scripted`: they then follow `script`, and take first faces past its end. */
typedef struct { int32_t face, faces; } Throw;
typedef struct { uint64_t state; int scripted; VECTOR(Throw) script; int32_t thrown; double probability; } Dice;

typedef struct {
    PyObject_HEAD
    PyObject *oracle, *reply;
    int32_t growth; /* limits.GROWTH */
    VECTOR(Rule) rules;
    VECTOR(Verdicts) sets; /* by symbol: UNKNOWN, NO or YES */
    Table calls, tried;
    Word word;
    Dice dice;
    VECTOR(Value) slots;
    VECTOR(Undo) undos;
    VECTOR(Frame) frames;
    VECTOR(Edit) edits;
    Row key, output, original;
    uint64_t steps; /* a measure of the work since Python last had a turn */
    int busy, failure;
    jmp_buf escape;
} VM;

/* Leaves by `escape`. The caller must hold no reference to a Python object. */
void abandon(VM *vm, int failure);
void *grown(VM *vm, void *items, int32_t *room, int64_t needed, size_t item_size);

int32_t table_find(const Table *table, const Row *key);
int32_t table_add(VM *vm, Table *table, const Row *key, int32_t payload);
void table_truncate(Table *table, int32_t count);

int ask_member(VM *vm, int32_t set, int32_t symbol);
void describe(VM *vm, Value value);
Value call(VM *vm, const int32_t *function);
PyObject *as_string(const int32_t *symbols, int32_t length);

int match(VM *vm, const Rule *rule, int32_t entry, int32_t at, Match *found);
void scan(VM *vm, Rule *rule);

static inline int32_t symbol_at(const Word *word, int32_t at) {
    return word->symbols.items[at < word->gap ? at : at + word->gap_size];
}

static inline int is_member(VM *vm, const Verdicts *sets, int32_t set, int32_t symbol) {
    int verdict = symbol < sets[set].size ? sets[set].items[symbol] : UNKNOWN;
    return verdict == UNKNOWN ? ask_member(vm, set, symbol) : verdict == YES;
}

static inline const Answer *answer_of(const VM *vm, Value value) {
    return (const Answer *)&vm->calls.entries.items[value.number];
}

/* The text that a bound variable holds: its length, and its nth symbol. */
static inline int32_t length_of(const VM *vm, Value value) {
    return value.extent == ANSWER ? answer_of(vm, value)->length : value.extent - 1;
}

static inline int32_t symbol_of(const VM *vm, Value value, int32_t n) {
    return value.extent == ANSWER ? answer_of(vm, value)->symbols[n] : symbol_at(&vm->word, value.number + n);
}

/* Every loop that can run long calls this, so that Ctrl-C and other threads get their turn. */
static inline void tick(VM *vm) {
    if (++vm->steps < 1 << 20) return;
    vm->steps = 0;
    PyEval_RestoreThread(PyEval_SaveThread());
    if (PyErr_CheckSignals() < 0) abandon(vm, PYTHON_ERROR);
}

static inline void widen(VM *vm, Verdicts *verdicts, int32_t size) {
    RESERVE(vm, *verdicts, size - verdicts->size);
    while (verdicts->size < size) verdicts->items[verdicts->size++] = UNKNOWN;
}
