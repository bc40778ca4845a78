/* One rule across the word, which is rewritten in place. Between scans the word has no gap. */

#include "vm.h"

enum { NOWHERE = -1 };

/* ---- The word */

static void move_gap(Word *word, int32_t to) {
    int32_t *symbols = word->symbols.items, from = word->gap, size = word->gap_size;
    if (size && to < from) memmove(symbols + to + size, symbols + to, (size_t)(from - to) * sizeof *symbols);
    if (size && to > from) memmove(symbols + from, symbols + from + size, (size_t)(to - from) * sizeof *symbols);
    word->gap = to;
}

static void close_gap(Word *word) {
    move_gap(word, word->length);
    word->gap_size = 0;
    word->symbols.size = word->length;
}

static void replace(VM *vm, int32_t start, int32_t end, const Row *text) {
    Word *word = &vm->word;
    if (word->gap_size + end - start < text->size) {
        close_gap(word);
        RESERVE(vm, word->symbols, word->length + text->size);
        word->gap_size = word->length + text->size;
        word->symbols.size += word->gap_size;
    }
    move_gap(word, end);
    for (int32_t n = 0; n < text->size; n++) word->symbols.items[start + n] = text->items[n];
    word->gap = start + text->size;
    word->gap_size -= text->size - (end - start);
    word->length += text->size - (end - start);
}

static void mirror(Word *word) {
    int32_t *symbols = word->symbols.items;
    for (int32_t left = 0, right = word->length - 1; left < right; left++, right--) {
        int32_t symbol = symbols[left];
        symbols[left] = symbols[right];
        symbols[right] = symbol;
    }
}

/* ---- Outputs */

/* The arithmetic of common/dice.py. */
static uint32_t roll(Dice *dice) {
    uint64_t z = dice->state += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return (uint32_t)((z ^ z >> 31) >> 32);
}

/* Each face is its least roll, its address, and its probability as two numbers. Gives the address of one. */
static int32_t draw(VM *vm, int32_t count, const int32_t *faces) {
    Dice *dice = &vm->dice;
    int32_t face = 0;
    if (dice->scripted) {
        double probability;
        if (dice->thrown == dice->script.size) PUSH(vm, dice->script, ((Throw){0, count}));
        face = dice->script.items[dice->thrown++].face;
        memcpy(&probability, &faces[4 * face + 2], sizeof probability);
        dice->probability *= probability;
    } else {
        for (uint32_t rolled = roll(dice); face + 1 < count && (uint32_t)faces[4 * (face + 1)] <= rolled;) face++;
    }
    return faces[4 * face + 1];
}

static void write_text(VM *vm, Value text) {
    int32_t length = length_of(vm, text);
    if (length > vm->growth - vm->output.size) abandon(vm, OVERGROWN);
    RESERVE(vm, vm->output, length);
    for (int32_t n = 0; n < length; n++) vm->output.items[vm->output.size++] = symbol_of(vm, text, n);
}

static void write_output(VM *vm, const int32_t *code, const int32_t *op) {
    while (op[0] != DONE) {
        switch (op[0]) {
        case WRITE: /* symbol */
            PUSH(vm, vm->output, op[1]);
            op += 2;
            break;
        case COPY: /* slot */
            if (!vm->slots.items[op[1]].extent) abandon(vm, UNBOUND);
            write_text(vm, vm->slots.items[op[1]]);
            op += 2;
            break;
        case COMPUTE: /* function, count, arguments */
            write_text(vm, call(vm, op + 1));
            op += 3 + op[2];
            break;
        case DRAW: /* count, faces */
            op = code + draw(vm, op[1], op + 2);
            break;
        default: /* JUMP target */
            op = code + op[1];
        }
    }
}

/* Makes the edits of the last match, and gives the gap at which RESUME_AFTER goes on. */
static int32_t rewrite(VM *vm, const Rule *rule, int32_t end) {
    if (!vm->edits.size) return end;
    int32_t start = vm->edits.items[0].start, done = start, reread = NOWHERE;
    vm->output.size = 0;
    for (const Edit *edit = vm->edits.items; edit < vm->edits.items + vm->edits.size; edit++) {
        write_text(vm, (Value){done, edit->start - done + 1});
        if (edit->reread && reread == NOWHERE) reread = start + vm->output.size;
        write_output(vm, rule->code, rule->code + edit->output);
        done = edit->end;
    }
    replace(vm, start, done, &vm->output);
    if (vm->word.length > vm->growth) abandon(vm, OVERGROWN);
    return reread == NOWHERE ? end + vm->output.size - (done - start) : reread;
}

/* ---- The scan */

static unsigned learn_filters(VM *vm, Rule *rule, int32_t symbol) {
    unsigned passed = KNOWN;
    const int32_t *sets = rule->code + rule->filters;
    for (int32_t filter = 0; filter < rule->filter_count; filter++, sets += 1 + sets[0])
        for (int32_t n = 1; n <= sets[0] && !(passed >> filter & 1); n++)
            if (is_member(vm, vm->sets.items, sets[n], symbol)) passed |= 1u << filter;
    widen(vm, &rule->passed, symbol + 1);
    return rule->passed.items[symbol] = (uint8_t)passed;
}

static inline unsigned filters_passed(VM *vm, Rule *rule, int32_t symbol) {
    unsigned passed = symbol < rule->passed.size ? rule->passed.items[symbol] : UNKNOWN;
    return passed ? passed : learn_filters(vm, rule, symbol);
}

/* Most rules leave most words alone, and this tells so with no branch that the processor could mispredict. */
static int may_match(VM *vm, Rule *rule) {
    unsigned passed = KNOWN;
    for (int32_t at = 0; at < vm->word.length; at++) passed |= filters_passed(vm, rule, vm->word.symbols.items[at]);
    return passed == (KNOWN | ((1u << rule->filter_count) - 1));
}

static inline int may_start(VM *vm, Rule *rule, int32_t at) {
    return !rule->has_first || (at < vm->word.length && filters_passed(vm, rule, symbol_at(&vm->word, at)) & 1);
}

static int32_t last_gap(const VM *vm, const Rule *rule) { return vm->word.length - !rule->final_gap; }

static int32_t next_site(VM *vm, Rule *rule, int32_t at, Match *found) {
    int32_t step = rule->scan >= BACKWARD ? -1 : 1, last = vm->word.length ? last_gap(vm, rule) : 0;
    for (; at >= 0 && (step < 0 || at <= last); at += step) {
        if (!may_start(vm, rule, at)) continue;
        tick(vm);
        if (match(vm, rule, rule->entry, at, found)) return at;
    }
    return NOWHERE;
}

static int32_t next_cursor(const VM *vm, const Rule *rule, int32_t start, int32_t after, const Match *found) {
    int32_t last = last_gap(vm, rule);
    if (rule->scan == ONCE) return NOWHERE;
    if (rule->scan == BACKWARD) return start - 1;
    if (rule->scan == BACKWARD_STAYING) return start < last ? start : last;
    int32_t place = found->resume == RESUME_AFTER ? after : found->resume == RESUME_START ? start : found->end;
    return found->skip <= last - place ? place + found->skip : NOWHERE;
}

/* limits.rewrites */
static int32_t most_rewrites(int32_t length) { return 1200 + 2 * length + (length < 100 ? length * length : 10000); }

void scan(VM *vm, Rule *rule) {
    Match found;
    tick(vm);
    if (!may_match(vm, rule)) return;
    if (vm->tried.starts.size) table_truncate(&vm->tried, 0);
    if (rule->mirrored) mirror(&vm->word);
    int32_t at = rule->scan >= BACKWARD && vm->word.length ? last_gap(vm, rule) : 0;
    if (rule->unless && match(vm, rule, rule->unless, 0, &found)) at = NOWHERE;
    for (int32_t left = most_rewrites(vm->word.length); (at = next_site(vm, rule, at, &found)) != NOWHERE;) {
        at = next_cursor(vm, rule, at, rewrite(vm, rule, found.end), &found);
        if (!--left) abandon(vm, ENDLESS);
    }
    close_gap(&vm->word);
    if (rule->mirrored) mirror(&vm->word);
}
