global using Kiln.Core;
global using Kiln.Matter.Messages;
