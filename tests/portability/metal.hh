/* What Metal's library and Blender's prelude declare, under GLSL's names. Nothing is run, so nothing has a body.
 * A built-in function that is missing here fails the check: add it with the overloads that Metal has. */

typedef unsigned int uint;
/* Stands for half, whose overloads make a call with only whole numbers ambiguous. */
typedef double other_float;

/* Metal's vectors are clang's: a scalar converts to one, but no other vector does. */
#define VECTORS(name, scalar) \
  typedef scalar name##2 __attribute__((ext_vector_type(2))); \
  typedef scalar name##3 __attribute__((ext_vector_type(3))); \
  typedef scalar name##4 __attribute__((ext_vector_type(4)));
VECTORS(vec, float)
VECTORS(ivec, int)
VECTORS(uvec, uint)
VECTORS(bvec, char)

/* A vector is made from a scalar, from a vector of its width, or from parts of its own type that fill it exactly. */
template<class T, int N> using Vector = T __attribute__((ext_vector_type(N)));
template<class Part, class T> struct Width { static const int alone = 99, among_others = 99; };
#define WIDTH(type, width, fits) \
  template<class T> struct Width<type, T> { static const int alone = width, among_others = fits ? width : 99; };
#define WIDTHS(scalar, name) \
  WIDTH(name##2, 2, __is_same(T, scalar)) WIDTH(name##3, 3, __is_same(T, scalar)) WIDTH(name##4, 4, __is_same(T, scalar))
WIDTHS(float, vec) WIDTHS(int, ivec) WIDTHS(uint, uvec) WIDTHS(char, bvec)
WIDTH(float, 1, true) WIDTH(int, 1, true) WIDTH(uint, 1, true) WIDTH(bool, 1, true)

constexpr int total_width(int a, int b, int c = 0, int d = 0) { return a + b + c + d; }
template<bool, class T> struct Only {};
template<class T> struct Only<true, T> { typedef T type; };
#define CONSTRUCTORS(name, T, N) \
  template<class A> \
  typename Only<Width<A, T>::alone == 1 || Width<A, T>::alone == N, name>::type make_##name(A); \
  template<class A, class B, class... C> \
  typename Only<total_width(Width<A, T>::among_others, Width<B, T>::among_others, Width<C, T>::among_others...) == N, \
                name>::type make_##name(A, B, C...);
#define ALL_CONSTRUCTORS(name, T) CONSTRUCTORS(name##2, T, 2) CONSTRUCTORS(name##3, T, 3) CONSTRUCTORS(name##4, T, 4)
ALL_CONSTRUCTORS(vec, float)
ALL_CONSTRUCTORS(ivec, int)
ALL_CONSTRUCTORS(uvec, uint)
ALL_CONSTRUCTORS(bvec, char)

/* No matrix is made from one of another size: Blender's overloads for that come and go between versions. */
#define MATRIX(M, V) \
  struct M { \
    V &operator[](int); \
    const V &operator[](int) const; \
    M &operator*=(M); \
    M &operator*=(float); \
  }; \
  M operator*(M, M), operator+(M, M), operator-(M, M), operator*(M, float), operator*(float, M); \
  V operator*(M, V), operator*(V, M); \
  M make_##M(float), transpose(M), inverse(M); \
  float determinant(M);
MATRIX(mat2, vec2)
MATRIX(mat3, vec3)
MATRIX(mat4, vec4)
#define THREE float, float, float
mat2 make_mat2(vec2, vec2), make_mat2(THREE, float);
mat3 make_mat3(vec3, vec3, vec3), make_mat3(THREE, THREE, THREE);
mat4 make_mat4(vec4, vec4, vec4, vec4), make_mat4(THREE, THREE, THREE, THREE, THREE, float);

#define ORDERED(T) T abs(T), min(T, T), max(T, T), clamp(T, T, T);
#define REAL(T) \
  ORDERED(T) \
  T sin(T), cos(T), tan(T), asin(T), acos(T), atan(T), sinh(T), cosh(T), tanh(T), pow(T, T), exp(T), exp2(T), log(T), \
      log2(T), sqrt(T), inversesqrt(T), sign(T), floor(T), ceil(T), round(T), trunc(T), fract(T), fma(T, T, T), \
      mix(T, T, T), step(T, T), smoothstep(T, T, T), dFdx(T), dFdy(T), fwidth(T);
#define OF_WIDTH(N) \
  REAL(vec##N) ORDERED(ivec##N) ORDERED(uvec##N) \
  float dot(vec##N, vec##N), length(vec##N), distance(vec##N, vec##N); \
  vec##N normalize(vec##N), reflect(vec##N, vec##N), refract(vec##N, vec##N, float), mod(vec##N, vec##N), \
      mix(vec##N, vec##N, float), mix(vec##N, vec##N, bvec##N); \
  bvec##N isnan(vec##N), isinf(vec##N); \
  bool any(bvec##N), all(bvec##N);
REAL(float) REAL(other_float) ORDERED(int) ORDERED(uint)
OF_WIDTH(2) OF_WIDTH(3) OF_WIDTH(4)
vec3 cross(vec3, vec3);
float distance(float, float), mod(float, float), radians(float), degrees(float);
float intBitsToFloat(int), uintBitsToFloat(uint);
int floatBitsToInt(float);
uint floatBitsToUint(float);
bool isnan(float), isinf(float);
template<class T> T atan(T, T);

#define COMPARISON(name) \
  template<class T> bvec2 name(Vector<T, 2>, Vector<T, 2>); \
  template<class T> bvec3 name(Vector<T, 3>, Vector<T, 3>); \
  template<class T> bvec4 name(Vector<T, 4>, Vector<T, 4>);
COMPARISON(lessThan) COMPARISON(lessThanEqual) COMPARISON(greaterThan) COMPARISON(greaterThanEqual)
COMPARISON(equal) COMPARISON(notEqual)

/* A depth texture is a type of its own, which cannot be passed as a sampler2D. */
template<class Texel> struct Texture { typedef Texel texel; };
template<class Texel> struct DepthTexture { typedef Texel texel; };
union DepthScalar { float r, x; operator float() const; };
typedef Texture<vec4> sampler2D;
typedef Texture<ivec4> isampler2D;
typedef Texture<uvec4> usampler2D;
struct level { explicit level(float); };
template<class T> typename T::texel texelFetch(T, ivec2, int);
template<class T> typename T::texel texture(T, vec2);
template<class T> typename T::texel texture_at_level(T, vec2, level);
template<class T> ivec2 textureSize(T, int);
#define textureLod(image, place, lod) texture_at_level(image, place, level(float(lod)))

void discard_fragment();
#define discard discard_fragment()

#undef VECTORS
#undef WIDTH
#undef WIDTHS
#undef CONSTRUCTORS
#undef ALL_CONSTRUCTORS
#undef MATRIX
#undef THREE
#undef ORDERED
#undef REAL
#undef OF_WIDTH
#undef COMPARISON
