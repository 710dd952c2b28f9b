/* An explicit solution, written by mpviz. It is C99 and needs no library.$caveat
 *
 * int mpviz_evaluate(const double *point, double *x, double *value);
 *     Takes MPVIZ_PARAMETERS numbers. Writes the MPVIZ_VARIABLES optimal variables and the optimal value, and
 *     returns the region, counted from 0. Where there is no optimum it writes nothing and returns -1.
 *     x or value may be a null pointer.
 *
 * int mpviz_control(const double *point, double *input);
 *     The same for the first MPVIZ_INPUTS variables, which for a controller are the input to apply now.
 */

#define MPVIZ_PARAMETERS $parameters
#define MPVIZ_VARIABLES $variables
#define MPVIZ_INPUTS $inputs

int mpviz_evaluate(const double *point, double *x, double *value);
int mpviz_control(const double *point, double *input);

const char *const mpviz_parameter_names[] = {$parameter_names};
const char *const mpviz_variable_names[] = {$variable_names};

enum { SIZE = MPVIZ_PARAMETERS + 1, FREE = $free_count, WIDTH = $width, TREES = $tree_count, SIGMA = $sigma, COMPARE = $compare };

static const double lowest[] = {$lowest};
static const double highest[] = {$highest};
static const int free_places[] = {$free};
static const double origin[] = {$origin};
static const double unit[] = {$unit};

/* A node sums its terms and follows its second link if that is positive. A link of -1 leads nowhere, and one of
 * -2 - k to entry k. */
static const long roots[] = {$roots};
static const long links[] = {
    $links};
static const long term_starts[] = {
    $term_starts};
static const int term_places[] = {
    $term_places};
static const double terms[] = {
    $terms};

/* For each entry: its region, and its formulas in z = (point, 1). */
static const int regions[] = {
    $numbers};
static const double x_formulas[] = {
    $x};
static const double value_formulas[] = {
    $values};
static const double parameter_cost[] = {$parameter_cost};

struct search {
    double z[SIZE], lifted[WIDTH + 1], cost;
    long entry;
};

static double size_of(double number) { return number < 0 ? -number : number; }

static double quadratic(const double *matrix, const double *z) {
    double sum = 0;
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++) sum += matrix[i * SIZE + j] * z[i] * z[j];
    return sum;
}

static void offer(struct search *search, long entry) {
    double cost = COMPARE ? quadratic(value_formulas + entry * SIZE * SIZE, search->z) : 0;
    double margin = $tie * size_of(cost);
    if (search->entry < 0 || cost < search->cost - margin || (cost <= search->cost + margin && entry < search->entry)) {
        search->entry = entry;
        search->cost = cost;
    }
}

/* A point on a cut goes both ways, so that borders belong to the cheaper side. */
static void descend(struct search *search, long link) {
    while (link >= 0) {
        double height = 0, size = 0;
        for (long k = term_starts[link]; k < term_starts[link + 1]; k++) {
            double term = terms[k] * search->lifted[term_places[k]];
            height += term;
            size += size_of(term);
        }
        if (size_of(height) <= $tolerance * (size > 1 ? size : 1)) descend(search, links[2 * link + (height <= 0)]);
        link = links[2 * link + (height > 0)];
    }
    if (link < -1) offer(search, -2 - link);
}

static int evaluate(const double *point, int count, double *x, double *value) {
    struct search search = {{0}, {0}, 0, -1};
    int filled = 0;
    for (int i = 0; i < MPVIZ_PARAMETERS; i++) {
        if (!(point[i] >= lowest[i] && point[i] <= highest[i])) return -1;
        search.z[i] = point[i];
    }
    search.z[SIZE - 1] = search.lifted[WIDTH] = 1;
    for (; filled < FREE; filled++) {
        int place = free_places[filled];
        search.lifted[filled] = (point[place] - origin[place]) / unit[place];
    }
    for (int i = 0; i < FREE; i++)
        for (int j = i; j < FREE && filled < WIDTH; j++) search.lifted[filled++] = search.lifted[i] * search.lifted[j];
    for (int tree = 0; tree < TREES; tree++) descend(&search, roots[tree]);
    if (search.entry < 0) return -1;

    double sigma = search.z[(SIGMA + SIZE) % SIZE];
    for (int i = 0; x && i < count; i++) {
        const double *formula = x_formulas + (search.entry * MPVIZ_VARIABLES + i) * SIZE;
        double sum = 0;
        for (int j = 0; j < SIZE; j++) sum += formula[j] * search.z[j];
        x[i] = sum / sigma;
    }
    if (value) {
        double cost = quadratic(value_formulas + search.entry * SIZE * SIZE, search.z) / sigma;
        *value = $sign * (cost + quadratic(parameter_cost, search.z));
    }
    return regions[search.entry];
}

int mpviz_evaluate(const double *point, double *x, double *value) { return evaluate(point, MPVIZ_VARIABLES, x, value); }

int mpviz_control(const double *point, double *input) { return evaluate(point, MPVIZ_INPUTS, input, 0); }
