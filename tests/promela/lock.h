#ifdef BROKEN
inline acquire(lock) {
  !lock;
  lock = true
}
#else
inline acquire(lock) {
  atomic { !lock -> lock = true }
}
#endif

#define release(lock) lock = false
