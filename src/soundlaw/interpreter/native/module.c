/* The type that Python sees; _vm.pyi documents its methods. */

#include "vm.h"

/* One call from Python. It lives outside the frame that calls setjmp, so `abandon` leaves it intact. */
typedef struct {
    PyObject *words, *which, *changed, *failures;
    Py_buffer code, rules, dice;
    Rule rule;
    Py_ssize_t next, index, most;
    int sets;
} Job;

static void check(VM *vm, int holds) {
    if (!holds) abandon(vm, PYTHON_ERROR);
}

static void append(VM *vm, PyObject *list, PyObject *item) {
    int added = item && PyList_Append(list, item) == 0;
    Py_XDECREF(item);
    check(vm, added);
}

/* Does the work, or as much as comes before `abandon`. Only one thread at a time may use a machine. */
static int attempt(VM *vm, void (*work)(VM *, Job *), Job *job) {
    if (vm->busy) {
        PyErr_SetString(PyExc_RuntimeError, "the matcher is already running");
        return 0;
    }
    vm->busy = 1;
    if (setjmp(vm->escape)) return vm->busy = 0;
    work(vm, job);
    vm->busy = 0;
    return 1;
}

static void load_word(VM *vm, PyObject *text) {
    Word *word = &vm->word;
    Py_ssize_t length = PyUnicode_GetLength(text);
    check(vm, length >= 0);
    if (length > vm->growth) abandon(vm, OVERGROWN);
    word->symbols.size = vm->original.size = word->gap_size = 0;
    RESERVE(vm, word->symbols, (int32_t)length + 1);
    RESERVE(vm, vm->original, (int32_t)length + 1);
    check(vm, PyUnicode_AsUCS4(text, (Py_UCS4 *)word->symbols.items, length, 0) != NULL);
    memcpy(vm->original.items, word->symbols.items, (size_t)length * sizeof(int32_t));
    word->symbols.size = vm->original.size = word->length = word->gap = (int32_t)length;
}

static int has_changed(const VM *vm) {
    size_t size = (size_t)vm->original.size * sizeof(int32_t);
    return vm->word.length != vm->original.size || memcmp(vm->word.symbols.items, vm->original.items, size);
}

static void add_rule(VM *vm, Job *job) {
    int32_t room = 0;
    while (vm->sets.size < job->sets) PUSH(vm, vm->sets, ((Verdicts){NULL, 0, 0}));
    while (vm->slots.size < job->rule.slots) PUSH(vm, vm->slots, ((Value){0, 0}));
    RESERVE(vm, vm->rules, 1);
    job->rule.code = grown(vm, NULL, &room, job->code.len, 1);
    memcpy(job->rule.code, job->code.buf, (size_t)job->code.len);
    PUSH(vm, vm->rules, job->rule);
}

static PyObject *VM_add(PyObject *self, PyObject *args) {
    VM *vm = (VM *)self;
    Job job = {0};
    Rule *rule = &job.rule;
    if (!PyArg_ParseTuple(args, "y*(iiiiiiiiiii)i", &job.code, &rule->slots, &rule->entry, &rule->unless, &rule->scan,
                          &rule->final_gap, &rule->mirrored, &rule->mark_needed, &rule->has_proviso, &rule->filters,
                          &rule->filter_count, &rule->has_first, &job.sets))
        return NULL;
    int added = attempt(vm, add_rule, &job);
    PyBuffer_Release(&job.code);
    return added ? PyLong_FromLong(vm->rules.size - 1) : NULL;
}

static void run_words(VM *vm, Job *job) {
    const int32_t *rules = job->rules.buf;
    uint64_t *dice = job->dice.buf;
    vm->dice.scripted = 0;
    while (job->next < PyList_Size(job->which)) {
        PyObject *number = PyList_GetItem(job->which, job->next++);
        PyObject *text = PyList_GetItem(job->words, job->index = PyLong_AsSsize_t(number));
        check(vm, text != NULL);
        if (text == Py_None) continue;
        int has_die = job->index < job->dice.len / (Py_ssize_t)sizeof *dice;
        load_word(vm, text);
        if (has_die) vm->dice.state = dice[job->index];
        for (Py_ssize_t n = 0; n < job->rules.len / 4; n++) scan(vm, &vm->rules.items[rules[n]]);
        if (has_die) dice[job->index] = vm->dice.state;
        if (!has_changed(vm)) continue;
        text = as_string(vm->word.symbols.items, vm->word.length);
        check(vm, text && PyList_SetItem(job->words, job->index, text) == 0);
        append(vm, job->changed, PyLong_FromSsize_t(job->index));
    }
}

static PyObject *VM_run(PyObject *self, PyObject *args) {
    VM *vm = (VM *)self;
    Job job = {0};
    if (!PyArg_ParseTuple(args, "y*O!O!w*", &job.rules, &PyList_Type, &job.words, &PyList_Type, &job.which, &job.dice))
        return NULL;
    job.changed = PyList_New(0);
    job.failures = PyList_New(0);
    while (!PyErr_Occurred() && !attempt(vm, run_words, &job) && !PyErr_Occurred()) {
        PyObject *failure = Py_BuildValue("ni", job.index, vm->failure);
        if (failure) PyList_Append(job.failures, failure);
        Py_XDECREF(failure);
    }
    PyObject *answer = PyErr_Occurred() ? NULL : PyTuple_Pack(2, job.changed, job.failures);
    Py_XDECREF(job.changed);
    Py_XDECREF(job.failures);
    PyBuffer_Release(&job.rules);
    PyBuffer_Release(&job.dice);
    return answer;
}

/* Scans once for each way in which the dice can fall, counting through the scripts like an odometer. */
static void spread_word(VM *vm, Job *job) {
    Dice *dice = &vm->dice;
    dice->scripted = 1;
    dice->script.size = 0;
    for (Py_ssize_t ways = 0; ways < job->most; ways++) {
        dice->thrown = 0;
        dice->probability = 1;
        load_word(vm, job->words);
        scan(vm, &vm->rules.items[job->index]);
        append(vm, job->changed, Py_BuildValue("Nd", as_string(vm->word.symbols.items, vm->word.length), dice->probability));
        for (; dice->script.size; dice->script.size--) {
            Throw *last = &dice->script.items[dice->script.size - 1];
            if (++last->face < last->faces) break;
        }
        if (!dice->script.size) return;
    }
    abandon(vm, ENDLESS);
}

static PyObject *VM_spread(PyObject *self, PyObject *args) {
    Job job = {0};
    if (!PyArg_ParseTuple(args, "nUn", &job.index, &job.words, &job.most) || !(job.changed = PyList_New(0))) return NULL;
    if (attempt((VM *)self, spread_word, &job)) return job.changed;
    Py_DECREF(job.changed);
    if (PyErr_Occurred()) return NULL;
    Py_RETURN_NONE;
}

static PyObject *VM_forget(PyObject *self, PyObject *unused) {
    table_truncate(&((VM *)self)->calls, 0);
    Py_RETURN_NONE;
}

static PyObject *VM_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *oracle;
    int growth;
    if (!PyArg_ParseTuple(args, "Oi", &oracle, &growth)) return NULL;
    VM *vm = (VM *)PyType_GenericAlloc(type, 0);
    if (vm) vm->oracle = Py_NewRef(oracle), vm->growth = growth;
    return (PyObject *)vm;
}

static void VM_dealloc(PyObject *self) {
    VM *vm = (VM *)self;
    for (int32_t n = 0; n < vm->rules.size; n++) free(vm->rules.items[n].code), free(vm->rules.items[n].passed.items);
    for (int32_t n = 0; n < vm->sets.size; n++) free(vm->sets.items[n].items);
    void *vectors[] = {
        vm->rules.items, vm->sets.items, vm->word.symbols.items, vm->dice.script.items, vm->slots.items,
        vm->undos.items, vm->frames.items, vm->edits.items, vm->key.items, vm->output.items, vm->original.items,
        vm->calls.buckets.items, vm->calls.starts.items, vm->calls.entries.items,
        vm->tried.buckets.items, vm->tried.starts.items, vm->tried.entries.items,
    };
    for (size_t n = 0; n < sizeof vectors / sizeof *vectors; n++) free(vectors[n]);
    Py_XDECREF(vm->oracle);
    Py_XDECREF(vm->reply);
    PyObject *type = (PyObject *)Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF(type);
}

static PyMethodDef methods[] = {
    {"add", VM_add, METH_VARARGS, NULL},
    {"run", VM_run, METH_VARARGS, NULL},
    {"spread", VM_spread, METH_VARARGS, NULL},
    {"forget", VM_forget, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyType_Slot slots[] = {{Py_tp_new, VM_new}, {Py_tp_dealloc, VM_dealloc}, {Py_tp_methods, methods}, {0, NULL}};
static PyType_Spec spec = {"soundlaw.interpreter.native._vm.VM", sizeof(VM), 0, Py_TPFLAGS_DEFAULT, slots};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_vm"};

PyMODINIT_FUNC PyInit__vm(void) {
    PyObject *module = PyModule_Create(&definition), *type = PyType_FromSpec(&spec);
    if (!module || !type || PyModule_AddObjectRef(module, "VM", type) < 0) Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
