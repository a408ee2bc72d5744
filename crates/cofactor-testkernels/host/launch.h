/* Runs a kernel thread by thread. Returns 0 if no kernel of that name takes a parameter of that size. */
#ifdef __cplusplus
extern "C"
#endif
int host_launch(const char *name, const void *parameter, unsigned size, unsigned blocks, unsigned threads);
