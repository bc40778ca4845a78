/* One pattern at one place, by backtracking. A frame is a way not yet taken; taking it undoes what was bound since.
 * An atomic group or a look pushes a frame as its fence, and CUT drops the frames back to that. */

#include "vm.h"

/* Nearly every attempt ends within a few joins, and noting states would be most of its cost. */
#ifndef JOINS_UNNOTED
#define JOINS_UNNOTED 200
#endif
enum { LONGEST_COMPARED = 8, MOST_KEPT = 1 << 22 };
enum { MARK = 0, NO_FENCE = -1 };

static inline void assign(VM *vm, int32_t slot, int32_t number, int32_t extent) {
    PUSH(vm, vm->undos, ((Undo){slot, vm->slots.items[slot]}));
    vm->slots.items[slot] = (Value){number, extent};
}

static inline void undo(VM *vm, int32_t kept) {
    while (vm->undos.size > kept) {
        const Undo *last = &vm->undos.items[--vm->undos.size];
        vm->slots.items[last->slot] = last->was;
    }
}

static inline void fork_to(VM *vm, int32_t target, int32_t at, int32_t fence) {
    PUSH(vm, vm->frames, ((Frame){target, at, vm->undos.size, vm->edits.size, vm->tried.starts.size, fence}));
}

/* What a match reads and never changes. It is a copy, so that the compiler knows as much, and can keep it at hand. */
typedef struct { Word word; const Verdicts *sets; } View;

/* `side` is 0 for the symbol ahead of the gap `at`, and -1 for the one behind it. */
static inline int sees(VM *vm, const View *view, int32_t set, int32_t at, int32_t side) {
    if ((uint32_t)(at + side) >= (uint32_t)view->word.length) return 0;
    return is_member(vm, view->sets, set, symbol_at(&view->word, at + side));
}

static int stands_at(VM *vm, Value text, int32_t start) {
    int32_t length = length_of(vm, text);
    if (start < 0 || length > vm->word.length - start) return 0;
    for (int32_t n = 0; n < length; n++, vm->steps++)
        if (symbol_of(vm, text, n) != symbol_at(&vm->word, start + n)) return 0;
    return 1;
}

/* Whether this state has been reached before; the end of its group then cannot be reached from it. That keeps the time
 * polynomial. It stays true until the word changes, so `tried` outlives an attempt that fails, and a rule that looks
 * far along a long word need not do so from every gap. What a group noted on its way to success is dropped.
 * Long texts are told apart by their place, which is quicker and merges fewer states. */
static int was_tried(VM *vm, const Rule *rule, int32_t address, int32_t at) {
    vm->key.size = 0;
    PUSH(vm, vm->key, address);
    PUSH(vm, vm->key, at);
    for (int32_t slot = address < rule->mark_needed ? MARK : MARK + 1; slot < rule->slots; slot++) {
        Value value = vm->slots.items[slot];
        if (value.extent <= LONGEST_COMPARED) {
            describe(vm, value);
        } else {
            PUSH(vm, vm->key, -value.extent);
            PUSH(vm, vm->key, value.number);
        }
    }
    if (table_find(&vm->tried, &vm->key)) return 1;
    table_add(vm, &vm->tried, &vm->key, 0);
    return 0;
}

/* After a match, the slots and `edits` hold what it found, until the next attempt. */
int match(VM *vm, const Rule *rule, int32_t entry, int32_t at, Match *found) {
    const int32_t *code = rule->code, *op = code + entry;
    const View view = {vm->word, vm->sets.items};
    Value *slots = vm->slots.items;
    int32_t fence = NO_FENCE, unnoted = JOINS_UNNOTED;
    undo(vm, 0);
    if (vm->tried.entries.size > MOST_KEPT) table_truncate(&vm->tried, 0);
    vm->frames.size = vm->edits.size = 0;
    slots[MARK].number = at;
    for (;;) {
        switch (op[0]) {
        case READ: /* set, side */
            if (!sees(vm, &view, op[1], at, op[2])) break;
            at += 2 * op[2] + 1;
            op += 3;
            continue;
        case PEEK: /* set, side, wanted, target */
            op = sees(vm, &view, op[1], at, op[2]) == op[3] ? op + 5 : code + op[4];
            continue;
        case RUN: /* set, side */
            for (; sees(vm, &view, op[1], at, op[2]); vm->steps++) at += 2 * op[2] + 1;
            op += 3;
            continue;
        case SAME: { /* slot, side */
            if (!slots[op[1]].extent) break;
            int32_t length = length_of(vm, slots[op[1]]), end = op[2] ? at - length : at + length;
            if (!stands_at(vm, slots[op[1]], op[2] ? end : at)) break;
            at = end;
            op += 3;
            continue;
        }
        case FORK: /* target */
            fork_to(vm, op[1], at, fence);
            op += 2;
            continue;
        case JUMP: /* target */
            op = code + op[1];
            continue;
        case JOIN:
            tick(vm);
            if (unnoted) unnoted--;
            else if (was_tried(vm, rule, (int32_t)(op - code), at)) break;
            op += 1;
            continue;
        case ENTER: /* target */
            fork_to(vm, op[1], at, fence);
            fence = vm->frames.size - 1;
            op += 2;
            continue;
        case CUT:
            if (!unnoted) table_truncate(&vm->tried, vm->frames.items[fence].tried);
            vm->frames.size = fence;
            fence = vm->frames.items[fence].fence;
            op += 1;
            continue;
        case BACK:
            at = vm->frames.items[fence].at;
            op += 1;
            continue;
        case TO_MARK:
            at = slots[MARK].number;
            op += 1;
            continue;
        case NOTE: /* slot */
            assign(vm, op[1], at, 0);
            op += 2;
            continue;
        case CLEAR: /* slot */
            assign(vm, op[1], 0, 0);
            op += 2;
            continue;
        case BIND: { /* slot, start, length */
            int32_t start = op[2] ? slots[op[2]].number : at - op[3];
            assign(vm, op[1], start < at ? start : at, abs(at - start) + 1);
            if (op[2]) assign(vm, op[2], 0, 0);
            op += 4;
            continue;
        }
        case EDIT: /* start, length, output, reread */
            PUSH(vm, vm->edits, ((Edit){op[1] ? slots[op[1]].number : at - op[2], at, op[3], op[4]}));
            if (op[1]) assign(vm, op[1], 0, 0);
            op += 5;
            continue;
        case CALL: { /* slot, function, count, arguments */
            Value value = call(vm, op + 2);
            if (!value.extent) break;
            if (op[1]) assign(vm, op[1], value.number, value.extent);
            op += 4 + op[3];
            continue;
        }
        case LOOP: { /* count, least, most, greedy, leave */
            int32_t count = slots[op[1]].number, body = (int32_t)(op + 6 - code), leave = op[5];
            if (count >= op[2] && count != op[3]) fork_to(vm, op[4] ? leave : body, at, fence);
            op = code + (count < op[2] || (count != op[3] && op[4]) ? body : leave);
            continue;
        }
        case AGAIN: { /* count, least, most, start, head */
            int32_t count = slots[op[1]].number;
            if (count >= op[2] && at == slots[op[4]].number) break;
            if (count < op[2] || op[3] >= 0) assign(vm, op[1], count + 1, 0);
            assign(vm, op[4], 0, 0);
            op = code + op[5];
            continue;
        }
        case ACCEPT: /* resume, skip */
            if (vm->tried.starts.size) table_truncate(&vm->tried, 0);
            *found = (Match){at, op[1], op[2]};
            return 1;
        }
        /* FAIL, and every `break` above */
        if (!vm->frames.size) return 0;
        const Frame *frame = &vm->frames.items[--vm->frames.size];
        if (vm->frames.size == fence && !unnoted && (rule->has_proviso || vm->tried.entries.size > MOST_KEPT))
            table_truncate(&vm->tried, frame->tried);
        undo(vm, frame->undos);
        vm->edits.size = frame->edits;
        op = code + frame->target;
        at = frame->at;
        fence = frame->fence;
    }
}
