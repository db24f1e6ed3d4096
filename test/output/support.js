export const readBytes = async (stream) => Buffer.from(await new Response(await stream).arrayBuffer());
