/** The task of Piscina's and Tinypool's workers. */
export default ({a, b}) => a + b;
