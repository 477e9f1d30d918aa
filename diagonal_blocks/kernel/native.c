/* The compiled twins of stencil.py and summed_series.py, which define the results.
 *
 * There is no mathematics of blocks here, only long integers. Memory grows with them: each access
 * to digits follows a call of reserve(), and each index from Python is checked before its use.
 * docs/proofs/kernel.md shows that no machine word overflows.
 */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdint.h>
#include <string.h>

#if !defined(__SIZEOF_INT128__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the kernel needs 128-bit products and a little-endian machine"
#endif

typedef long long digit; /* not the type of a length, so the compiler knows that they never alias */
typedef __int128 wide;
typedef Py_ssize_t size;

#define BITS 58
#define BASE ((digit)1 << BITS)
#define FRONT 3             /* zeros before the lowest digit, so that it can be read shifted */
#define BATCH 64            /* products in one sum of machine words */
#define MAX_TERMS (1 << 19) /* binomial(MAX_TERMS, MAX_TAYLOR - 1) is a single digit */
#define MAX_TAYLOR 4
#define MAX_COUNT ((size)1 << 28) /* of the numbers in any list */
#define MAX(x, y) ((x) > (y) ? (x) : (y))

/* A function that returns int gives -1 once it has set an exception, and else 0. */
#define TRY(call) do { if ((call) < 0) return -1; } while (0)
#define REQUIRE(holds, text) \
    do { if (!(holds)) return PyErr_SetString(PyExc_ValueError, text), -1; } while (0)

/* ---- Integers: the sum of d[i] BASE^i, with |d[i]| <= BASE/2 and zeros from `length` on. ---- */

typedef struct { digit *d; size length, room; } Number;

static int grow(Number *x, size room) {
    digit *d = PyMem_Calloc(FRONT + room + 4, sizeof(digit));
    if (!d) return PyErr_NoMemory(), -1;
    if (x->d) memcpy(d + FRONT, x->d, x->length * sizeof(digit)), PyMem_Free(x->d - FRONT);
    x->d = d + FRONT, x->room = room + 4;
    return 0;
}

static inline int reserve(Number *x, size room) { return room <= x->room ? 0 : grow(x, room); }
static inline void trim(Number *x) { while (x->length && !x->d[x->length - 1]) x->length--; }
static inline void clear(Number *x) {
    for (size i = x->length; i--;) x->d[i] = 0;
    x->length = 0;
}
static inline int negative(const Number *x) { return x->length && x->d[x->length - 1] < 0; }
static inline void negate(Number *x) { for (size i = 0; i < x->length; i++) x->d[i] = -x->d[i]; }

/* Remove the lowest digit from a carry, and return it. */
#define SPLIT(carry) \
    (carry += BASE / 2, low = (digit)(carry & (BASE - 1)), carry >>= BITS, low - BASE / 2)

/* x += sign y + carry. The digits of x, and the carry, may be up to 2^61. */
static inline int add(Number *x, const Number *y, int sign, digit carry) {
    size i = 0, shared = y->length, length = MAX(x->length, shared) + 1;
    TRY(reserve(x, length));
    digit low, *d = x->d;
    for (; i < shared; i++) carry += d[i] + sign * y->d[i], d[i] = SPLIT(carry);
    for (; i < length; i++) carry += d[i], d[i] = SPLIT(carry);
    x->length = length, trim(x);
    return 0;
}

static const Number zero;

/* ---- Sums of products: begin(), then term() for each, then flush() ---- */

typedef struct { digit factor; Number *number; size shift; } Term;
typedef struct { Number *total; size count, offset, length; Term terms[BATCH]; } Sum;

static inline void begin(Sum *s, Number *total) {
    clear(total), s->total = total, s->count = s->offset = s->length = 0;
}

/* Add the waiting products to the total, three digits at a time, which stay in registers. */
static int flush(Sum *s) {
    Number *x = s->total;
    const digit *rows[BATCH];
    size i = 0, count = s->count, length = s->length;
    if (!count) return 0;
    TRY(reserve(x, MAX(x->length, s->offset + length) + 6));
    for (size j = 0; j < count; j++) TRY(reserve(s->terms[j].number, length + 2));
    for (size j = 0; j < count; j++) rows[j] = s->terms[j].number->d - s->terms[j].shift;
    digit *d = x->d + s->offset, low;
    wide carry = 0;
    for (; i < length; i += 3) {
        wide first = carry + d[i], second = d[i + 1], third = d[i + 2];
        for (size j = 0; j < count; j++) {
            const digit factor = s->terms[j].factor, *row = rows[j] + i;
            first += (wide)factor * row[0];
            second += (wide)factor * row[1];
            third += (wide)factor * row[2];
        }
        d[i] = SPLIT(first), second += first;
        d[i + 1] = SPLIT(second), carry = third + second;
        d[i + 2] = SPLIT(carry);
    }
    for (; carry; i++) carry += d[i], d[i] = SPLIT(carry);
    x->length = MAX(x->length, s->offset + i), trim(x);
    s->count = s->length = 0;
    return 0;
}

/* Add sign y z, where z is not the total. It is fastest with the shorter factor as y. */
static inline int term(Sum *s, const Number *y, Number *z, int sign) {
    const size length = z->length, digits = length ? y->length : 0;
    if (!s->offset && digits <= FRONT + 1 && s->count + digits <= BATCH) { /* the usual case */
        Term *next = s->terms + s->count;
        s->count += digits, s->length = MAX(s->length, digits ? length + digits - 1 : 0);
        for (size k = 0; k < digits; k++) next[k] = (Term){sign * y->d[k], z, k};
        return 0;
    }
    for (size k = 0; k < digits; k++) {
        size shift = k % (FRONT + 1);
        if (s->count == BATCH || k - shift != s->offset) {
            TRY(flush(s));
            s->offset = k - shift;
        }
        s->terms[s->count++] = (Term){sign * y->d[k], z, shift};
        s->length = MAX(s->length, length + shift);
    }
    return 0;
}

/* x = y z, for short numbers. */
static inline int multiply(Number *x, const Number *y, const Number *z) {
    clear(x);
    TRY(reserve(x, y->length + z->length + 1));
    if (z->length == 1 && z->d[0] == 1) {
        for (; x->length < y->length; x->length++) x->d[x->length] = y->d[x->length];
        return 0;
    }
    for (size k = 0; k < z->length; k++) {
        wide carry = 0;
        digit low, *d = x->d + k;
        for (size i = 0; i < y->length; i++)
            carry += d[i] + (wide)y->d[i] * z->d[k], d[i] = SPLIT(carry);
        d[y->length] = (digit)carry;
    }
    return x->length = y->length + z->length, trim(x), 0;
}

/* ---- Division ---- */

/* About 2^(62 + t) BASE^(n-1) / y, for y > 0 with n digits and 2^(t-1) <= y / BASE^(n-1) < 2^t. */
static inline digit reciprocal(const Number *y, int *t) {
    wide top = y->d[y->length - 1];
    int used = 0;
    while (top < (wide)1 << 68) used++, top = top * BASE + y->d[y->length - 1 - used];
    int bits = 128 - __builtin_clzll((uint64_t)(top >> 64));
    *t = bits - BITS * used;
    return (digit)((((unsigned __int128)1 << 125) - 1) / (uint64_t)(top >> (bits - 63)));
}

/* q = floor(x / y), for a q that is zero. It destroys x. y must not be negative. */
static int divide(Number *q, Number *x, const Number *y) {
    size n = y->length, length = MAX(x->length - n + 1, 0);
    if (!n) return PyErr_SetString(PyExc_ZeroDivisionError, "division by zero"), -1;
    TRY(reserve(x, length + n));
    TRY(reserve(q, length + 2));
    int t;
    const digit inverse = reciprocal(y, &t), scale = (digit)1 << (BITS + 2 - t), *v = y->d;
    digit top = 0, low, correction = 0;
    /* A digit of q may be off by a few units: the remainder keeps that, and the next makes up. */
    for (size j = length - 1; j >= 0; j--) {
        digit *u = x->d + j;
        digit head = top * scale + (u[n - 1] * 8 >> (t + 1)); /* 4 (top BASE + u[n - 1]) / 2^t */
        digit guess = (digit)((wide)head * inverse >> 64);
        wide carry = 0;
        for (size i = 0; i < n - 1; i++) carry += u[i] - (wide)guess * v[i], u[i] = SPLIT(carry);
        /* The result is short, so arithmetic modulo 2^64 finds it. */
        top = (uint64_t)top * BASE + u[n - 1] + (uint64_t)carry - (uint64_t)guess * v[n - 1];
        u[n - 1] = j ? 0 : top, q->d[j] = guess;
    }
    if (length) x->length = n;
    /* Usually the top digit shows that the remainder is between 0 and y already. */
    if (!length || top < 1 || top >= v[n - 1] - 1) {
        do { TRY(add(x, y, -1, 0)); } while (!negative(x) && ++correction);
        do { TRY(add(x, y, 1, 0)); } while (negative(x) && (correction--, 1));
    }
    q->length = length;
    return add(q, &zero, 0, correction);
}

/* ---- To and from Python ---- */

static PyObject *from_bytes, *little;

static int from_python(Number *x, PyObject *value) {
    int overflow;
    wide carry = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (PyErr_Occurred()) return -1;
    PyObject *text = overflow ? PyNumber_ToBase(value, 16) : NULL;
    size length = 0;
    const char *hex = text ? PyUnicode_AsUTF8AndSize(text, &length) : NULL;
    int status = overflow && !hex ? -1 : reserve(x, 4 * length / BITS + 3), bits = 0;
    digit low;
    if (hex) carry = 0;
    while (!status && hex && hex[--length] != 'x') {
        carry += (digit)(hex[length] - (hex[length] > '9' ? 'a' - 10 : '0')) << bits;
        if ((bits += 4) >= BITS) x->d[x->length++] = SPLIT(carry), bits -= BITS;
    }
    while (!status && carry) x->d[x->length++] = SPLIT(carry);
    if (overflow < 0) negate(x);
    trim(x), Py_XDECREF(text);
    return status;
}

static int give(PyObject *list, PyObject *value) {
    int status = value ? PyList_Append(list, value) : -1;
    return Py_XDECREF(value), status;
}

/* For each number a slot of `width` bytes, and a code of eight. */
typedef struct { char *slots, *codes; size width; } Short;

/* Append x to a list. Or else write to slot `place` the leading bytes of |x|, made odd if those
 * dropped are not all zero, with the code 8k - 7 for k bytes in all, plus 1 if x < 0.
 * `spare` lends its memory. */
static int append(PyObject *list, const Number *x, Number *spare, const Short *to, size place) {
    int sign = negative(x) ? -1 : 1, bits = 0;
    clear(spare);
    TRY(reserve(spare, x->length + 1));
    unsigned long long *words = (unsigned long long *)spare->d, word = 0;
    digit carry = 0;
    size count = 0;
    for (size i = 0, length = x->length; i < length; i++) {
        carry += sign * x->d[i];
        uint64_t part = carry & (BASE - 1);
        word |= part << bits, carry >>= BITS;
        if ((bits += BITS) >= 64) bits -= 64, words[count++] = word, word = part >> (BITS - bits);
    }
    words[count++] = word, spare->length = count;
    while (count && !words[count - 1]) count--;
    size length = count ? 8 * count - __builtin_clzll(words[count - 1]) / 8 : 0;
    const char *text = (char *)words;
    if (to && to->width) {
        char *slot = to->slots + place * to->width;
        size dropped = MAX(length - to->width, 0), zeros = 0;
        while (zeros < dropped && !text[zeros]) zeros++;
        memcpy(slot, text + dropped, length - dropped), slot[0] |= zeros < dropped;
        return memcpy(to->codes + 8 * place, &(int64_t){8 * length - 7 + (sign < 0)}, 8), 0;
    }
    PyObject *bytes = PyBytes_FromStringAndSize(text, length);
    PyObject *value = bytes ? PyObject_CallFunctionObjArgs(from_bytes, bytes, little, NULL) : NULL;
    Py_XDECREF(bytes);
    if (!value || sign > 0) return give(list, value);
    PyObject *negated = PyNumber_Negative(value);
    return Py_DECREF(value), give(list, negated);
}

/* ---- Lists of integers ---- */

/* If there is a `pool`, it holds all digits end to end. Such numbers serve only as y in term(). */
typedef struct { Number *at; size count; digit *pool; } List;

static int create(List *list, size count) {
    REQUIRE(0 <= count && count <= MAX_COUNT, "too many numbers for the kernel");
    if (!(list->at = PyMem_Calloc(count + 1, sizeof(Number)))) return PyErr_NoMemory(), -1;
    list->count = count;
    return 0;
}

/* The integers of a Python list, and `more` zeros. */
static int read_list(List *list, PyObject *values, size more) {
    size count = PyList_Size(values);
    TRY(count);
    TRY(create(list, count + more));
    for (size i = 0; i < count; i++) {
        PyObject *value = PyList_GetItem(values, i);
        REQUIRE(value && PyLong_CheckExact(value), "the kernel takes plain integers");
        TRY(from_python(list->at + i, value));
    }
    return 0;
}

static size longest(const List *list) {
    size length = 0;
    for (size i = 0; i < list->count; i++) length = MAX(length, list->at[i].length);
    return length;
}

static void release(List *list) {
    for (size i = 0; i < list->count && !list->pool; i++)
        if (list->at[i].d) PyMem_Free(list->at[i].d - FRONT);
    PyMem_Free(list->at), PyMem_Free(list->pool), *list = (List){0};
}

static void release_capsule(PyObject *capsule) {
    List *list = PyCapsule_GetPointer(capsule, "integers");
    release(list), PyMem_Free(list);
}

/* What one call owns. It is released however the call ends. */
typedef struct { List values, weights, scratch, sums; PyObject *result; Sum sum; } Call;

/* The product of the transposes of two matrices, all by rows, kept for later calls. */
static int run_product(Call *call, PyObject *arguments) {
    PyObject *left, *right;
    size inner;
    TRY(PyArg_ParseTuple(arguments, "O!O!n", &PyList_Type, &left, &PyList_Type, &right,
                         &inner) - 1);
    TRY(read_list(&call->weights, left, 0));
    TRY(read_list(&call->values, right, 0));
    REQUIRE(inner > 0, "the matrices are empty");
    size rows = call->weights.count / inner, columns = call->values.count / inner;
    size room = longest(&call->weights) + longest(&call->values) + 1, used = 0;
    TRY(create(&call->scratch, 1));
    TRY(create(&call->sums, rows * columns));
    if (!(call->sums.pool = PyMem_Calloc(rows * columns + 1, room * sizeof(digit))))
        return PyErr_NoMemory(), -1;
    Number *total = call->scratch.at;
    for (size row = 0; row < rows; row++)
        for (size column = 0; column < columns; column++) {
            begin(&call->sum, total);
            for (size k = 0; k < inner; k++)
                TRY(term(&call->sum, call->weights.at + k * rows + row,
                         call->values.at + column * inner + k, 1));
            TRY(flush(&call->sum));
            REQUIRE(total->length <= room, "a sum of products is longer than it can be");
            Number entry = {call->sums.pool + used, total->length, 0};
            call->sums.at[row * columns + column] = entry;
            for (size i = 0; i < total->length; i++) call->sums.pool[used++] = total->d[i];
            TRY(PyErr_CheckSignals());
        }
    List *kept = PyMem_Malloc(sizeof(List));
    if (!kept) return PyErr_NoMemory(), -1;
    if (!(call->result = PyCapsule_New(kept, "integers", release_capsule)))
        return PyMem_Free(kept), -1;
    *kept = call->sums, call->sums = (List){0};
    return 0;
}

/* ---- stencil.py ---- */

static inline size word_at(const char *words, size index) {
    uint32_t word;
    return memcpy(&word, words + 4 * index, 4), word;
}

/* Value v is a polynomial, with coefficients from `ends[v]` to `ends[v + 1]` in call->values. */
typedef struct { const char *ends; size known, count, span; Short to; int bound; } Layout;

/* Append `count` zero bytes to a list, and point to them. */
static int give_bytes(PyObject *list, size count, char **start) {
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, count);
    if (bytes) memset(*start = PyBytes_AsString(bytes), 0, count);
    return give(list, bytes);
}

/* The format y# would do this, but compiled under Python 3.13 it does not run under 3.11. */
typedef struct { char *at; size count; } Bytes;

static int as_bytes(PyObject *value, void *result) {
    Bytes *bytes = result;
    return PyBytes_AsStringAndSize(value, &bytes->at, &bytes->count) == 0;
}

static int run_stage(Call *call, Layout *at, PyObject *stage) {
    PyObject *capsule, *weights;
    Bytes sources, layers;
    REQUIRE(stage && PyTuple_Check(stage), "a stage is a tuple");
    TRY(PyArg_ParseTuple(stage, "OO&O&O!", &capsule, as_bytes, &sources, as_bytes, &layers,
                         &PyList_Type, &weights) - 1);
    const size columns = layers.count, span = at->span;
    const List *factors = PyCapsule_GetPointer(capsule, "integers");
    if (!factors) return -1;
    release(&call->weights), release(&call->scratch);
    TRY(read_list(&call->weights, weights, 0));
    size steps = factors->count / (columns + 1), depth = call->weights.count / span;
    REQUIRE(depth && sources.count == 4 * steps * columns && at->known + steps <= at->count,
            "the parts of the stencil do not fit together");
    TRY(create(&call->scratch, 2 + columns * span));
    Number *w = call->weights.at, *u = call->values.at, *total = call->scratch.at;
    Number *divisor = total + 1, *weighted = total + 2;
    Sum *sum = &call->sum;
    for (size step = 0; step < steps; step++, at->known++) {
        const Number *factor = factors->at + step * (columns + 1); /* the divisor comes first */
        size first = word_at(at->ends, at->known), width = word_at(at->ends, at->known + 1) - first;
        TRY(multiply(divisor, factor, w));
        for (size column = 0; column < columns; column++) {
            size layer = (uint8_t)layers.at[column];
            REQUIRE(layer < depth, "a step uses a weight that is not there");
            for (size i = 0; i < span; i++)
                TRY(multiply(weighted + column * span + i, factor + column + 1,
                             w + layer * span + i));
        }
        int flip = negative(divisor) ? -1 : 1;
        if (flip < 0) negate(divisor);
        for (size k = 0; k < width; k++) {
            begin(sum, total);
            for (size column = 0; column < columns; column++) {
                size source = word_at(sources.at, column * steps + step);
                REQUIRE(source < at->known, "a step uses a value that is not there yet");
                size low = word_at(at->ends, source), high = word_at(at->ends, source + 1);
                for (size i = MAX(low + k + 1 - high, 0); i < span && i <= k; i++) {
                    const Number *f = weighted + column * span + i;
                    TRY(term(sum, f, u + low + k - i, !at->bound ? flip : negative(f) ? -1 : 1));
                }
            }
            TRY(flush(sum));
            TRY(divide(u + first + k, total, divisor));
            if (at->bound) TRY(add(u + first + k, &zero, 0, 2));
            TRY(append(call->result, u + first + k, total, &at->to, first + k));
            TRY(PyErr_CheckSignals());
        }
    }
    return 0;
}

static int run_stencil(Call *call, PyObject *arguments) {
    PyObject *stages, *values;
    Layout at = {0};
    Bytes ends;
    TRY(PyArg_ParseTuple(arguments, "O!O!O&nnpn", &PyTuple_Type, &stages, &PyList_Type, &values,
                         as_bytes, &ends, &at.known, &at.span, &at.bound, &at.to.width) - 1);
    at.ends = ends.at, at.count = ends.count / 4 - 1;
    REQUIRE(0 <= at.known && at.known <= at.count && at.span > 0, "the values have no layout");
    REQUIRE(0 <= at.to.width && at.to.width <= MAX_COUNT, "the width is out of range");
    for (size v = 0; v < at.count; v++)
        REQUIRE(word_at(at.ends, v) <= word_at(at.ends, v + 1), "a value has a negative length");
    REQUIRE(word_at(at.ends, at.known) == PyList_Size(values), "the layout does not fit");
    TRY(read_list(&call->values, values, word_at(at.ends, at.count) - PyList_Size(values)));
    if (!(call->result = PyList_New(0))) return -1;
    TRY(create(&call->sums, 1));
    if (at.to.width) {
        TRY(give_bytes(call->result, call->values.count * at.to.width, &at.to.slots));
        TRY(give_bytes(call->result, call->values.count * 8, &at.to.codes));
        for (size i = 0; i < PyList_Size(values); i++)
            TRY(append(call->result, call->values.at + i, call->sums.at, &at.to, i));
    }
    for (size i = 0; i < PyTuple_Size(stages); i++)
        TRY(run_stage(call, &at, PyTuple_GetItem(stages, i)));
    return 0;
}

/* ---- short_balls.py. Its numbers are FLINT's, so they meet only Python's operators here. ---- */

#define RECENT 128 /* scales that are at hand without a look-up */

typedef struct {
    PyObject *masks, *shifts, *scales, *list, *recent[RECENT];
    uint64_t keys[RECENT];
    Bytes codes;
    size offset, depth, count, done;
} Slots;

static inline int64_t code_at(const Bytes *codes, size index) {
    int64_t code;
    return memcpy(&code, codes->at + 8 * index, 8), code;
}

static PyObject *next_scale(Slots *h) {
    const uint64_t key = (uint64_t)code_at(&h->codes, h->done++) + h->offset;
    const size place = (key / 8 * 2 + key % 2) % RECENT;
    if (!h->recent[place] || h->keys[place] != key) {
        PyObject *number = PyLong_FromLongLong((int64_t)key);
        Py_XDECREF(h->recent[place]);
        h->recent[place] = number ? PyObject_GetItem(h->scales, number) : NULL;
        h->keys[place] = key, Py_XDECREF(number);
    }
    return h->recent[place];
}

/* Halve a number down to its slots, and append each times the scale of its code. Depth first, so
 * that few parts are alive at a time. It takes over the reference, which may be a failure. */
static int halve(Slots *h, PyObject *whole, size level) {
    int status = whole ? 0 : -1;
    if (whole && level == h->depth) {
        PyObject *scale = next_scale(h);
        status = give(h->list, scale ? PyNumber_Multiply(scale, whole) : NULL);
    } else if (whole) {
        status = halve(h, PyNumber_And(whole, PyTuple_GetItem(h->masks, level)), level + 1);
        if (!status && h->done < h->count)
            status = halve(h, PyNumber_Rshift(whole, PyTuple_GetItem(h->shifts, level)), level + 1);
    }
    return Py_XDECREF(whole), status;
}

/* The result is empty if some code is below its entry of `least`. */
static int run_scaled(Call *call, PyObject *arguments) {
    PyObject *wholes;
    Slots h = {0};
    Bytes least;
    TRY(PyArg_ParseTuple(arguments, "OO!O!OnO&O&", &wholes, &PyTuple_Type, &h.masks, &PyTuple_Type,
                         &h.shifts, &h.scales, &h.offset, as_bytes, &h.codes, as_bytes,
                         &least) - 1);
    h.depth = PyTuple_Size(h.masks), h.count = h.codes.count / 8;
    REQUIRE(h.depth == PyTuple_Size(h.shifts) && h.depth < BITS, "the halvings do not fit");
    REQUIRE(least.count == h.codes.count, "each code needs a least value");
    if (!(call->result = h.list = PyList_New(0))) return -1;
    for (size i = 0; i < h.count; i++)
        if (code_at(&h.codes, i) < code_at(&least, i)) return 0;
    int status = 0;
    for (size i = 0; !status && h.done < h.count; i++)
        status = halve(&h, PySequence_GetItem(wholes, i), 0);
    for (size i = 0; i < RECENT; i++) Py_XDECREF(h.recent[i]);
    return status;
}

/* ---- summed_series.py ---- */

static inline int is_short(const Number *x, size bits) {
    return !x->length || (x->length == 1 && MAX(x->d[0], -x->d[0]) < (digit)1 << bits);
}

/* Take polynomials with `depth` forward differences each to the next step. */
static inline int advance(Number *table, size entries, size depth) {
    for (Number *x = table; x < table + entries; x += depth)
        for (size k = 1; k < depth; k++) {
            Number *y = x + k - 1;
            size length = MAX(y->length, x[k].length) + 1;
            if (!x[k].length) continue;
            TRY(reserve(y, length));
            TRY(reserve(x + k, length));
            digit carry = 0, low, *restrict d = y->d, *restrict e = x[k].d;
            for (size i = 0; i < length; i++) carry += d[i] + e[i], d[i] = SPLIT(carry);
            y->length = length, trim(y);
        }
    return 0;
}

/* The same, while `words` can hold the table. Until then only its values are kept as Numbers. */
static inline int advance_words(Number *table, wide *words, size entries, size depth, int *fits) {
    uint64_t large = 0;
    for (wide *x = words; x < words + entries; x += depth)
        for (size k = 1; k < depth; k++)
            x[k - 1] += x[k], large |= (uint64_t)((x[k - 1] >> 125) + 1) >> 1;
    *fits = !large;
    for (size entry = 0; entry < entries; entry += large ? 1 : depth) {
        Number *x = table + entry;
        wide carry = words[entry];
        digit low;
        TRY(reserve(x, 3));
        x->d[0] = SPLIT(carry), x->d[1] = SPLIT(carry), x->d[2] = (digit)carry;
        x->length = 3, trim(x);
    }
    return 0;
}

/* Add binomial(n, k) u[n] to sums[k], for the n from `first` to `stop`. */
static int add_to_taylor(Call *call, Number *u, size first, size stop) {
    for (size k = 0; k < call->sums.count; k++) {
        Sum *sum = &call->sum;
        sum->total = call->sums.at + k;
        for (size n = first; n < stop; n++) {
            digit pairs = n * (n - 1) / 2;
            digit binomial = k < 1 ? 1 : k < 2 ? n : k < 3 ? pairs : pairs * (n - 2) / 3;
            TRY(term(sum, &(Number){&binomial, 1, 1}, u + n % (2 * BATCH), 1));
        }
        TRY(flush(sum));
    }
    return 0;
}

static int run_series(Call *call, PyObject *arguments) {
    PyObject *capsule, *weights, *head;
    size order, count, bits, most;
    TRY(PyArg_ParseTuple(arguments, "OnO!O!nnn", &capsule, &order, &PyList_Type, &weights,
                         &PyList_Type, &head, &count, &bits, &most) - 1);
    List *layers = PyCapsule_GetPointer(capsule, "integers");
    if (!layers) return -1;
    size given = PyList_Size(head), kinds = PyList_Size(weights);
    REQUIRE(kinds && 0 < order && order < BATCH && layers->count / kinds > order && 0 < count &&
            count <= MAX_TAYLOR && 0 <= bits && bits < BITS - 1 && given <= most &&
            most <= MAX_TERMS, "the parts of the series do not fit together");
    size stride = layers->count / kinds, depth = stride / (order + 1);
    size entries = depth * (order + 1), n = 0, run = order;
    wide words[BATCH] = {0};
    int fits = entries <= BATCH;
    TRY(read_list(&call->weights, weights, 0));
    TRY(read_list(&call->values, head, 2 * BATCH));
    TRY(create(&call->scratch, entries + 1));
    TRY(create(&call->sums, count));
    /* u holds the latest terms, in a circle. */
    Number *table = call->scratch.at, *total = table + entries;
    Number *u = call->values.at + given;
    Sum *sum = &call->sum;
    for (size entry = 0; entry < entries; entry++) {
        begin(sum, table + entry);
        for (size k = 0; k < kinds; k++)
            TRY(term(sum, layers->at + k * stride + entry, call->weights.at + k, 1));
        TRY(flush(sum));
        const Number *x = table + entry;
        fits &= x->length < 3 || (x->length == 3 && x->d[2] < 256 && x->d[2] > -256);
        for (size i = x->length - 1; fits && i >= 0; i--)
            words[entry] = words[entry] * BASE + x->d[i];
    }
    for (; n < most && (n <= given || run < order); n++) {
        Number *next = u + n % (2 * BATCH);
        clear(next);
        if (n < given) {
            TRY(add(next, call->values.at + n, 1, 0));
        } else {
            if (negative(table))
                for (size entry = 0; entry < entries; entry++)
                    negate(table + entry), words[entry % BATCH] *= -1;
            begin(sum, total);
            for (size j = 1; j <= order && j <= n; j++)
                TRY(term(sum, table + j * depth, u + (n - j) % (2 * BATCH), 1));
            TRY(flush(sum));
            TRY(divide(next, total, table));
            TRY(fits ? advance_words(table, words, entries, depth, &fits)
                     : advance(table, entries, depth));
        }
        run = is_short(next, bits) ? run + 1 : 0;
        if (n % BATCH < BATCH - 1) continue;
        TRY(add_to_taylor(call, u, n + 1 - BATCH, n + 1));
        TRY(PyErr_CheckSignals());
    }
    TRY(add_to_taylor(call, u, n - n % BATCH, n));
    if (!(call->result = Py_BuildValue("[n]", n))) return -1;
    for (size k = 0; k < count; k++) TRY(append(call->result, call->sums.at + k, total, NULL, 0));
    return 0;
}

/* ---- The module ---- */

#define ENTRY(name) \
    static PyObject *name(PyObject *Py_UNUSED(module), PyObject *arguments) { \
        Call call = {0}; \
        if (run_##name(&call, arguments) < 0) Py_CLEAR(call.result); \
        release(&call.values), release(&call.weights); \
        release(&call.scratch), release(&call.sums); \
        return call.result; \
    }
ENTRY(product)
ENTRY(stencil)
ENTRY(scaled)
ENTRY(series)

static PyMethodDef functions[] = {
    {"product", product, METH_VARARGS, NULL},
    {"stencil", stencil, METH_VARARGS, NULL},
    {"scaled", scaled, METH_VARARGS, NULL},
    {"series", series, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_size = -1,
                                 .m_methods = functions};

PyMODINIT_FUNC PyInit__native(void) {
    from_bytes = PyObject_GetAttrString((PyObject *)&PyLong_Type, "from_bytes");
    little = from_bytes ? PyUnicode_InternFromString("little") : NULL;
    PyObject *module = little ? PyModule_Create(&definition) : NULL;
    /* The build passes the checksum of this file, by which loading.py knows a stale binary. */
    if (module && PyModule_AddStringConstant(module, "checksum", CHECKSUM) < 0) Py_CLEAR(module);
    return module;
}
