/* Runs a row of bimachines over UTF-8 text, one word a line. tables.py describes the tables, and loop.py is
 * this file in Python.
 *
 * Each table load depends on the one before, so a lone sweep spends its time waiting for the cache. The text
 * is therefore cut into LANES stretches of whole lines, which advance in lock-step.
 *
 * The tables are checked once, in Kernel(); after that no input can lead outside them. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { PAD, END, FAIL, UNFINISHED = 0xFFFF };
enum { SHORT = 14, DRAW = 0xFFFE, LONG = 0xFFFF, OTHER_BYTE = 0xFE, FAIL_BYTE = 0xFF };
enum {
    LANES = 8,
    STRETCH = 1024,        /* bytes of input for a lane, and then on to the end of the line */
    LONGEST_LINE = 10000,  /* limits.WORD_LENGTH; a line of more bytes is left to the interpreter */
    ROOM = (1 << 19) + 160 /* symbols in a lane; no power of two, so that lanes use different cache sets */
};
#define CODE_POINTS 0x110000u
#define FIRST_PRIVATE 0x100000u
#ifdef __GNUC__
#define UNROLLED _Pragma("GCC unroll 16")
#define USUALLY(test) __builtin_expect(test, 1)
#else
#define UNROLLED
#define USUALLY(test) (test)
#endif
#define EACH_LANE(k) UNROLLED for (int k = 0; k < LANES; k++)

typedef struct { uint32_t offset, length; uint8_t rest[6]; uint16_t size; } Output;
typedef struct { uint32_t least, cell; } Face;

typedef struct {
    uint32_t symbols, classes;
    const uint32_t *backward, *forward;
    const Output *outputs;
    const uint8_t *pool;
    size_t first_draw; /* among the outputs; the compiler puts draws last */
} Stage;

typedef struct {
    PyObject_HEAD
    PyObject *owner;   /* the tuple of bytes that the stages point into */
    uint16_t *letters; /* by code point; PAD where there is no entry */
    uint16_t pairs[256][256]; /* by a byte and the one after it; see load_pairs */
    uint16_t other;
    Py_ssize_t count;
    Stage *stages;
} Kernel;

typedef struct {
    const uint8_t *from, *to; /* its lines of the input */
    size_t size;              /* bytes of text that it holds now */
    size_t first_word, word, counted; /* `word` is the one at position `counted` */
} Lane;

typedef struct {
    Lane lanes[LANES];
    uint64_t *dice; /* one state for each word, or NULL */
    size_t words;
    uint64_t spare; /* for unsound tables that make more words than there were */
    int overflow;
    uint16_t text[LANES][ROOM];
    uint16_t marks[LANES][ROOM]; /* for each symbol: its class, and then its output */
} Block;

typedef struct { uint8_t *bytes; size_t size, room; } Result;

/* ---- Text in */

/* The code point at *at, which is moved past it; or one beyond Unicode, if the bytes are not UTF-8.
 * The line feed that ends the text stops any sequence. */
static uint32_t next_letter(const uint8_t **at) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t letter = *(*at)++;
    if (letter < 0x80) return letter;
    if (letter < 0xC0 || letter > 0xF4) return CODE_POINTS;
    int more = letter < 0xE0 ? 1 : letter < 0xF0 ? 2 : 3;
    letter &= 0x3Fu >> more;
    for (int n = 0; n < more; n++) {
        if ((**at & 0xC0) != 0x80) return CODE_POINTS;
        letter = letter << 6 | (*(*at)++ & 0x3F);
    }
    return letter < least[more] || letter >> 11 == 0x1B || letter > CODE_POINTS ? CODE_POINTS : letter;
}

static uint16_t symbol_of(const Kernel *kernel, uint32_t letter) {
    return kernel->letters[letter] != PAD ? kernel->letters[letter] : letter < FIRST_PRIVATE ? kernel->other : FAIL;
}

static int starts_pair(unsigned byte) { return byte >= 0xC2 && byte < 0xE0; }

/* Phonetic text mixes letters of one and two bytes, and a branch on which is next would be mispredicted in every
 * word. So a table gives the symbol that a byte completes, or UNFINISHED; or PAD, for what needs next_letter. */
static void load_pairs(Kernel *kernel) {
    for (unsigned before = 0; before < 256; before++)
        for (unsigned byte = 0; byte < 256; byte++) {
            uint16_t *symbol = &kernel->pairs[before][byte];
            if (!starts_pair(before)) *symbol = byte < 0x80 ? symbol_of(kernel, byte) : starts_pair(byte) ? UNFINISHED : PAD;
            else *symbol = byte >> 6 == 2 ? symbol_of(kernel, (before & 0x1F) << 6 | (byte & 0x3F)) : PAD;
        }
}

static uint16_t *read_letters(const Kernel *kernel, const uint8_t *at, const uint8_t *stop, uint16_t *out) {
    for (size_t before = 0; at < stop;) {
        if (USUALLY((*out = kernel->pairs[before][*at]) != PAD)) {
            out += *out != UNFINISHED;
            before = *at++;
        } else {
            at -= starts_pair((unsigned)before);
            *out++ = symbol_of(kernel, next_letter(&at));
            before = 0;
        }
    }
    return out;
}

/* Takes the lines from `at` that fill a lane. Only the last of them can be too long. */
static void read_lane(const Kernel *kernel, Lane *lane, uint16_t *text, const uint8_t *at, const uint8_t *end) {
    const uint8_t *last = lane->from = lane->to = at;
    if (at < end) {
        last = end - at > STRETCH ? at + STRETCH : end - 1;
        lane->to = (const uint8_t *)memchr(last, '\n', (size_t)(end - last)) + 1;
        while (last > at && last[-1] != '\n') last--;
    }
    int too_long = lane->to - last > LONGEST_LINE + 1;
    uint16_t *out = read_letters(kernel, at, too_long ? last : lane->to, text);
    if (too_long) *out++ = FAIL, *out++ = END;
    lane->size = (size_t)(out - text) * sizeof *out;
}

/* ---- The two sweeps */

static void sweep_backward(const Stage *stage, Block *block, size_t length) {
    const uint32_t *table = stage->backward, symbols = stage->symbols;
    uint32_t cells[LANES] = {0};
    for (size_t at = length; at--;)
        EACH_LANE(k) {
            cells[k] = table[(cells[k] >> 16) * symbols + block->text[k][at]];
            block->marks[k][at] = (uint16_t)cells[k];
        }
}

static void sweep_forward(const Stage *stage, Block *block, size_t length) {
    const uint32_t *table = stage->forward, classes = stage->classes;
    uint32_t cells[LANES] = {0};
    for (size_t at = 0; at < length; at++)
        EACH_LANE(k) {
            cells[k] = table[(cells[k] >> 16) * classes + block->marks[k][at]];
            block->marks[k][at] = (uint16_t)cells[k];
        }
}

static uint64_t mix(uint64_t z) {
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static uint32_t drawn(const Stage *stage, uint32_t cell, uint64_t *die) {
    for (const Output *output; (output = &stage->outputs[cell & 0xFFFF])->size == DRAW;) {
        const Face *faces = (const Face *)(stage->pool + output->offset);
        uint32_t roll = (uint32_t)(mix(*die += 0x9E3779B97F4A7C15u) >> 32), face = 0;
        for (uint32_t n = 1; n < output->length / sizeof *faces; n++) face += faces[n].least <= roll;
        cell = faces[face].cell;
    }
    return cell;
}

/* The dice of the word at a lane's position `at`. Positions must be asked about in order. */
static uint64_t *dice_at(Block *block, int k, size_t at) {
    Lane *lane = &block->lanes[k];
    for (; lane->counted < at; lane->counted++) lane->word += block->text[k][lane->counted] == END;
    return lane->word < block->words ? &block->dice[lane->word] : &block->spare;
}

static void sweep_forward_drawing(const Stage *stage, Block *block, size_t length) {
    const uint32_t *table = stage->forward, classes = stage->classes, first_draw = (uint32_t)stage->first_draw;
    uint32_t cells[LANES] = {0};
    EACH_LANE(k) block->lanes[k].word = block->lanes[k].first_word, block->lanes[k].counted = 0;
    for (size_t at = 0; at < length; at++)
        EACH_LANE(k) {
            cells[k] = table[(cells[k] >> 16) * classes + block->marks[k][at]];
            if (!USUALLY((cells[k] & 0xFFFF) < first_draw)) cells[k] = drawn(stage, cells[k], dice_at(block, k, at));
            block->marks[k][at] = (uint16_t)cells[k];
        }
}

/* Replaces a lane's text by its outputs. A short one is copied as its whole record, and then written over. */
static void spell_lane(const Stage *stage, Block *block, int k) {
    const Output *outputs = stage->outputs;
    size_t length = block->lanes[k].size / sizeof(uint16_t), spare = sizeof block->text[k] - length * sizeof *outputs;
    uint8_t *start = (uint8_t *)block->text[k], *out = start;
    UNROLLED for (size_t at = 0; at < length; at++) {
        const Output *output = &outputs[block->marks[k][at]];
        size_t size = output->size;
        if (USUALLY(size <= SHORT)) {
            memcpy(out, output, sizeof *output);
        } else if ((size = output->length) <= spare) {
            memcpy(out, stage->pool + output->offset, size);
            spare -= size;
        } else {
            block->overflow = 1, size = 0;
        }
        out += size;
    }
    block->lanes[k].size = (size_t)(out - start);
}

static void run_stage(const Stage *stage, Block *block) {
    size_t longest = 0;
    EACH_LANE(k) if (block->lanes[k].size > longest) longest = block->lanes[k].size;
    size_t length = longest / sizeof(uint16_t);
    if ((block->overflow = length * sizeof(Output) > sizeof block->text[0])) return;
    EACH_LANE(k) memset((uint8_t *)block->text[k] + block->lanes[k].size, PAD, longest - block->lanes[k].size);
    sweep_backward(stage, block, length);
    (stage->first_draw < SIZE_MAX ? sweep_forward_drawing : sweep_forward)(stage, block, length);
    for (int k = 0; k < LANES; k++) spell_lane(stage, block, k);
}

/* ---- Text out */

/* Copies a lane's text, putting back, in order, the letters that were read as OTHER. */
static uint8_t *restore_others(const Kernel *kernel, const Lane *lane, const uint8_t *text, uint8_t *out) {
    const uint8_t *at = lane->from, *from;
    for (const uint8_t *end = text + lane->size; text < end && at < lane->to; text++) {
        if (*text != OTHER_BYTE) {
            if ((*out++ = *text) == '\n')
                while (*at++ != '\n') {}
            continue;
        }
        do from = at;
        while (*at != '\n' && kernel->letters[next_letter(&at)] != PAD);
        while (from < at) *out++ = *from++;
    }
    return out;
}

static int write_lane(const Kernel *kernel, const Block *block, int k, Result *result) {
    const Lane *lane = &block->lanes[k];
    const uint8_t *text = (const uint8_t *)block->text[k];
    size_t needed = result->size + lane->size + 2 * (size_t)(lane->to - lane->from);
    if (needed > result->room) {
        uint8_t *bytes = realloc(result->bytes, result->room = 2 * needed);
        if (!bytes) return 0;
        result->bytes = bytes;
    }
    uint8_t *out = result->bytes + result->size;
    if (block->overflow) {
        for (const uint8_t *at = lane->from; at < lane->to; at++)
            if (*at == '\n') *out++ = FAIL_BYTE, *out++ = '\n';
    } else if (memchr(text, OTHER_BYTE, lane->size)) {
        out = restore_others(kernel, lane, text, out);
    } else {
        out = (uint8_t *)memcpy(out, text, lane->size) + lane->size;
    }
    result->size = (size_t)(out - result->bytes);
    return 1;
}

static size_t count_lines(const uint8_t *at, const uint8_t *end) {
    size_t lines = 0;
    while (at < end) {
        uint8_t some = 0; /* a count in a byte, so that the compiler can keep sixteen at once */
        for (const uint8_t *pause = end - at > 240 ? at + 240 : end; at < pause; at++) some += *at == '\n';
        lines += some;
    }
    return lines;
}

static int run_text(const Kernel *kernel, Block *block, const uint8_t *at, const uint8_t *end, Result *result) {
    for (size_t word = 0; at < end;) {
        block->overflow = 0;
        for (int k = 0; k < LANES; k++) {
            Lane *lane = &block->lanes[k];
            read_lane(kernel, lane, block->text[k], at, end);
            at = lane->to, lane->first_word = word;
            if (block->dice) word += count_lines(lane->from, at);
        }
        for (Py_ssize_t n = 0; n < kernel->count && !block->overflow; n++) run_stage(&kernel->stages[n], block);
        for (int k = 0; k < LANES; k++)
            if (!write_lane(kernel, block, k, result)) return 0;
    }
    return 1;
}

/* ---- Checking the tables */

static int cell_is_sound(uint32_t cell, size_t states, size_t values) {
    return cell >> 16 < states && (cell & 0xFFFF) < values;
}

static int table_is_sound(const uint32_t *cells, size_t count, size_t states, size_t values) {
    int sound = count > 0 && count <= UINT32_MAX;
    for (size_t n = 0; n < count; n++) sound &= cell_is_sound(cells[n], states, values);
    return sound;
}

/* `symbols` is how many the next stage has, or 0 after the last stage. */
static int text_is_sound(const uint8_t *text, size_t size, uint32_t symbols) {
    for (size_t n = 0; symbols && n < size; n += 2)
        if (n + 1 == size || (uint32_t)(text[n] | text[n + 1] << 8) >= symbols) return 0;
    return 1;
}

static int load_stage(Stage *stage, PyObject *tuple, uint32_t next_symbols) {
    PyObject *tables[4];
    size_t sizes[4];
    if (!PyTuple_Check(tuple) || !PyArg_ParseTuple(tuple, "IISSSS", &stage->symbols, &stage->classes, &tables[0],
                                                   &tables[1], &tables[2], &tables[3]))
        return 0;
    for (int n = 0; n < 4; n++) sizes[n] = (size_t)PyBytes_Size(tables[n]);
    stage->backward = (const uint32_t *)PyBytes_AsString(tables[0]);
    stage->forward = (const uint32_t *)PyBytes_AsString(tables[1]);
    stage->outputs = (const Output *)PyBytes_AsString(tables[2]);
    stage->pool = (const uint8_t *)PyBytes_AsString(tables[3]);
    if (stage->symbols <= FAIL || stage->symbols > UNFINISHED || !stage->classes) return 0;
    size_t rows = sizes[1] / 4 / stage->classes, outputs = sizes[2] / sizeof(Output);
    if (!table_is_sound(stage->backward, sizes[0] / 4, sizes[0] / 4 / stage->symbols, stage->classes)) return 0;
    if (!table_is_sound(stage->forward, sizes[1] / 4, rows, outputs)) return 0;
    stage->first_draw = SIZE_MAX;
    for (size_t n = 0; n < outputs; n++) {
        const Output *output = &stage->outputs[n];
        if (output->size <= SHORT) {
            if (!text_is_sound((const uint8_t *)output, output->size, next_symbols)) return 0;
        } else if (output->size < DRAW || output->offset % 4 || (uint64_t)output->offset + output->length > sizes[3]) {
            return 0;
        } else if (output->size == LONG) {
            if (!text_is_sound(stage->pool + output->offset, output->length, next_symbols)) return 0;
        } else {
            const Face *faces = (const Face *)(stage->pool + output->offset);
            if (output->length < sizeof *faces) return 0;
            if (n < stage->first_draw) stage->first_draw = n;
            for (size_t face = 0; face < output->length / sizeof *faces; face++)
                if (!cell_is_sound(faces[face].cell, rows, n)) return 0;
        }
    }
    return 1;
}

static int load(Kernel *kernel, PyObject *letters, unsigned other) {
    uint32_t symbols = 0;
    for (Py_ssize_t n = kernel->count; n--; symbols = kernel->stages[n].symbols)
        if (!load_stage(&kernel->stages[n], PyTuple_GetItem(kernel->owner, n), symbols)) return 0;
    PyObject *key, *value;
    for (Py_ssize_t at = 0; PyDict_Next(letters, &at, &key, &value);) {
        unsigned long letter = PyLong_AsUnsignedLong(key), symbol = PyLong_AsUnsignedLong(value);
        if (letter >= CODE_POINTS || symbol >= symbols) return 0;
        kernel->letters[letter] = (uint16_t)symbol;
    }
    kernel->letters['\n'] = END;
    kernel->other = (uint16_t)other;
    load_pairs(kernel);
    return other < symbols && *(const uint8_t *)&(uint16_t){1}; /* the tables are little-endian */
}

/* ---- Python */

static PyObject *Kernel_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *letters, *stages;
    unsigned other;
    if (!PyArg_ParseTuple(args, "O!IO!", &PyDict_Type, &letters, &other, &PyTuple_Type, &stages)) return NULL;
    Kernel *kernel = (Kernel *)PyType_GenericAlloc(type, 0);
    if (!kernel) return NULL;
    kernel->owner = Py_NewRef(stages);
    kernel->count = PyTuple_Size(stages);
    kernel->stages = calloc((size_t)kernel->count + 1, sizeof *kernel->stages);
    kernel->letters = calloc(CODE_POINTS + 1, sizeof *kernel->letters);
    if (!kernel->stages || !kernel->letters) PyErr_NoMemory();
    else if (load(kernel, letters, other)) return (PyObject *)kernel;
    else PyErr_SetString(PyExc_ValueError, "the tables are not sound");
    Py_DECREF(kernel);
    return NULL;
}

static void Kernel_dealloc(PyObject *self) {
    Kernel *kernel = (Kernel *)self;
    Py_XDECREF(kernel->owner);
    free(kernel->stages);
    free(kernel->letters);
    PyObject *type = (PyObject *)Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF(type);
}

static int ends_in_line_feed(const uint8_t *text, Py_ssize_t size) {
    if (size && text[size - 1] != '\n') PyErr_SetString(PyExc_ValueError, "the last line has no end");
    return !PyErr_Occurred();
}

static PyObject *Kernel_run(PyObject *self, PyObject *args) {
    const uint8_t *text;
    Py_ssize_t size;
    Py_buffer dice = {0};
    if (!PyArg_ParseTuple(args, "y#|w*", &text, &size, &dice)) return NULL;
    PyObject *answer = NULL;
    Result result = {malloc((size_t)size + 4 * STRETCH), 0, (size_t)size + 4 * STRETCH};
    Block *block = malloc(sizeof *block);
    if (ends_in_line_feed(text, size)) {
        int done = block && result.bytes;
        Py_BEGIN_ALLOW_THREADS
        if (done) {
            block->spare = 0, block->dice = dice.buf, block->words = (size_t)dice.len / sizeof *block->dice;
            done = run_text((Kernel *)self, block, text, text + size, &result);
        }
        Py_END_ALLOW_THREADS
        answer = done ? PyBytes_FromStringAndSize((char *)result.bytes, (Py_ssize_t)result.size) : PyErr_NoMemory();
    }
    free(block);
    free(result.bytes);
    PyBuffer_Release(&dice);
    return answer;
}

static PyObject *keys(PyObject *module, PyObject *args) {
    const uint8_t *text;
    Py_ssize_t size;
    unsigned long long basis;
    if (!PyArg_ParseTuple(args, "y#K", &text, &size, &basis) || !ends_in_line_feed(text, size)) return NULL;
    PyObject *dice = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)(count_lines(text, text + size) * 8));
    if (!dice) return NULL;
    uint64_t *out = (uint64_t *)PyByteArray_AsString(dice), key = basis;
    Py_BEGIN_ALLOW_THREADS
    for (const uint8_t *end = text + size; text < end; text++) {
        int last = *text == '\n';
        *out = key, out += last;
        key = last ? basis : (key ^ *text) * 0x100000001B3u;
    }
    Py_END_ALLOW_THREADS
    return dice;
}

static PyObject *lines(PyObject *module, PyObject *args) {
    const uint8_t *text;
    Py_ssize_t size;
    return PyArg_ParseTuple(args, "y#", &text, &size) ? PyLong_FromSize_t(count_lines(text, text + size)) : NULL;
}

/* The bytes as a little-endian number, modulo 2**61 - 1. Since 2**61 is 1 there, words that lie 61 apart have the
 * same weight, and can simply be added up. That runs at the speed of memory, several times that of zlib's CRC. */
static PyObject *residue(PyObject *module, PyObject *args) {
    const uint64_t prime = ((uint64_t)1 << 61) - 1;
    uint64_t sums[61] = {0}, total = 0;
    uint32_t words[61];
    Py_buffer data;
    if (!PyArg_ParseTuple(args, "y*", &data)) return NULL;
    for (size_t at = 0, size = (size_t)data.len; at < size; at += sizeof words) {
        if (USUALLY(size - at >= sizeof words)) memcpy(words, (const uint8_t *)data.buf + at, sizeof words);
        else memcpy(memset(words, 0, sizeof words), (const uint8_t *)data.buf + at, size - at);
        for (int n = 0; n < 61; n++) sums[n] += words[n];
    }
    PyBuffer_Release(&data);
    for (int n = 61; n--;) total = ((total << 32 & prime) + (total >> 29) + sums[n] % prime) % prime;
    return PyLong_FromUnsignedLongLong(total);
}

static PyMethodDef Kernel_methods[] = {{"run", Kernel_run, METH_VARARGS, NULL}, {NULL}};
static PyMethodDef functions[] = {
    {"keys", keys, METH_VARARGS, NULL},
    {"lines", lines, METH_VARARGS, NULL},
    {"residue", residue, METH_VARARGS, NULL},
    {NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, Kernel_new}, {Py_tp_dealloc, Kernel_dealloc}, {Py_tp_methods, Kernel_methods}, {0, NULL},
};
static PyType_Spec spec = {"soundlaw.runtime._kernel.Kernel", sizeof(Kernel), 0, Py_TPFLAGS_DEFAULT, slots};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_methods = functions};

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&definition), *type = PyType_FromSpec(&spec);
    if (!module || !type || PyModule_AddObjectRef(module, "Kernel", type) < 0) Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
